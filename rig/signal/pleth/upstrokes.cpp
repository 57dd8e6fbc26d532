// Autocorrelation alone cannot tell a tall dicrotic wave from a beat, and peak picking alone cannot know how
// much to smooth. So the first gives a time scale that is never too long, the second finds every strong rise
// at that scale, and rises that alternate as systolic and diastolic waves do are then thinned out.
#include "rig/signal/pleth/upstrokes.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <utility>

#include "rig/signal/pleth/filters.h"

namespace oxirig {
namespace {

constexpr double kShortestBeatS = 60.0 / 345;
constexpr double kLongestBeatS = 60.0 / 22;
constexpr double kLeastRhythm = 0.35;
/// Filtering lends drift a rhythm, so what is found only that way must repeat more closely.
constexpr double kLeastFilteredRhythm = 0.75;
constexpr double kBreathingBelowHz = 0.5;
/// Below this, the best repetition may be a chance likeness of uneven beats.
constexpr double kSureRhythm = 0.8;

struct Rise {
  double place = 0;     ///< in samples
  double strength = 0;  ///< how far the signal climbs around it
  double trough = 0;    ///< the lowest level since the rise before
  double height = 0;    ///< from the trough to the crest that follows
};

/// At half the rate, without baseline wander, and with artefacts clipped so that they cannot outvote the
/// pulse.
std::vector<float> rhythm_signal(std::span<const double> blood) {
  constexpr double kKeep = 1 / (1 + 2 * std::numbers::pi * 1.2 / (kUpstrokeRateHz / 2));
  const std::vector<double> smooth = smoothed(blood, 9 / kUpstrokeRateHz);
  std::vector<float> signal;
  std::vector<double> sizes;
  double value = 0;
  double sum = 0;
  for (size_t i = 2; i < smooth.size(); i += 2) {
    value = kKeep * (value + smooth[i] - smooth[i - 2]);
    signal.push_back(static_cast<float>(value));
    sizes.push_back(std::abs(value));
    sum += value;
  }
  const auto mean = static_cast<float>(sum / static_cast<double>(signal.size()));
  const auto limit = static_cast<float>(2 * quantile(sizes, 0.93));
  for (float& sample : signal) sample = std::clamp(sample - mean, -limit, limit);
  return signal;
}

/// McLeod's normalised square difference: 1 where the signal repeats exactly after `lag`.
double likeness(const std::vector<float>& signal, size_t lag) {
  double product = 0;
  double energy = 0;
  for (size_t i = lag; i < signal.size(); ++i) {
    product += signal[i] * signal[i - lag];
    energy += signal[i] * signal[i] + signal[i - lag] * signal[i - lag];
  }
  return energy > 0 ? 2 * product / energy : 0;
}

struct Rhythm {
  double scale =
      0;  ///< the shortest lag, in samples, at which the signal nearly repeats: one beat, or half of one
  double likeness = 0;
};

Rhythm rhythm_of(std::span<const double> blood) {
  const std::vector<float> signal = rhythm_signal(blood);
  const auto shortest = static_cast<size_t>(kShortestBeatS * kUpstrokeRateHz / 2);
  const size_t longest =
      std::min(static_cast<size_t>(kLongestBeatS * kUpstrokeRateHz / 2), signal.size() * 3 / 5);
  std::vector<std::pair<size_t, double>> peaks;
  double best = 0;
  double older = 1;
  double old = 1;
  bool dipped = false;
  for (size_t lag = 1; lag <= longest; ++lag) {
    const double now = likeness(signal, lag);
    if (dipped && lag > shortest && old > older && old >= now) {
      peaks.emplace_back(lag - 1, old);
      best = std::max(best, old);
    }
    dipped = dipped || now < std::max(0.0, best - 0.4) || (best == 0 && now < 0.5);
    older = std::exchange(old, now);
  }

  for (const auto& [lag, height] : peaks) {
    if (height >= 0.65 * best) return {2.0 * static_cast<double>(lag), best};
  }
  return {};
}

/// The climb across each sample, less the climb of the baseline. It is 0 near the ends, where it is not
/// known.
std::vector<double> climbs(const std::vector<double>& smooth, size_t reach, size_t scale) {
  std::vector<double> climb(smooth.size());
  const size_t span = std::min(2 * scale, (smooth.size() - 1) / scale * scale);
  for (size_t i = reach; i + reach < smooth.size(); ++i) {
    const size_t from = std::min(i - std::min(i, span / 2), smooth.size() - 1 - span);
    const double drift = (smooth[from + span] - smooth[from]) / static_cast<double>(span);
    climb[i] = smooth[i + reach] - smooth[i - reach] - drift * 2 * static_cast<double>(reach);
  }
  return climb;
}

/// Some devices log a signal that rises with the light's absorption. The upstroke is still its steepest side.
bool is_upside_down(const std::vector<double>& climb) {
  return -quantile(climb, 0.03) > 1.5 * quantile(climb, 0.97);
}

/// The centre of the steep part around `peak`. A broad upstroke has no clear steepest point, but it has a
/// centre. Nothing comes back where an end of the stretch cuts that part.
std::optional<double> centre_of_rise(const std::vector<double>& climb, size_t peak, size_t margin) {
  const double floor = climb[peak] / 2;
  size_t first = peak;
  size_t last = peak;
  while (first >= margin && climb[first - 1] > floor) --first;
  while (last + margin < climb.size() && climb[last + 1] > floor) ++last;
  if (first < margin || last + margin >= climb.size()) return std::nullopt;
  double weight = 0;
  double moment = 0;
  for (size_t i = first; i <= last; ++i) {
    weight += climb[i] - floor;
    moment += (climb[i] - floor) * static_cast<double>(i);
  }
  return moment / weight;
}

std::vector<Rise> strong_rises(const std::vector<double>& smooth, const std::vector<double>& climb,
                               size_t reach, size_t scale) {
  const auto tallest_near = [&](size_t i, size_t distance) {
    return *std::max_element(
        climb.begin() + static_cast<ptrdiff_t>(i - std::min(i, distance)),
        climb.begin() + static_cast<ptrdiff_t>(std::min(climb.size(), i + distance + 1)));
  };
  std::vector<Rise> rises;
  double trough = smooth.front();
  // Nearer to an end than this, the smoothing bends the signal.
  const size_t margin = 2 * reach;
  for (size_t i = 1; i + margin < climb.size(); ++i) {
    trough = std::min(trough, smooth[i]);
    if (i < margin || climb[i] <= 0 || climb[i] <= climb[i - 1] || climb[i] < climb[i + 1]) continue;
    if (climb[i] < tallest_near(i, scale / 2) || climb[i] < 0.4 * tallest_near(i, scale)) continue;
    // A stretch that begins just after an upstroke must not begin with the dicrotic wave.
    const bool at_edge = i < scale / 2 + margin;
    if (at_edge && climb[i] < 0.85 * tallest_near(i, scale)) continue;
    const auto centre = centre_of_rise(climb, i, margin);
    if (!centre) continue;
    size_t crest = i;
    while (crest + 1 < smooth.size() && smooth[crest + 1] > smooth[crest]) ++crest;
    rises.push_back({*centre, climb[i], trough, std::max(smooth[crest] - trough, climb[i])});
    trough = smooth[crest];
    i = std::max(i, std::min(crest, i + scale / 3));
  }
  return rises;
}

/// Whether the rises are systolic and diastolic by turns. Beats that merely alternate in height come evenly
/// and start from one level; a diastolic wave is much weaker, or comes off the beat, starts from a notch or
/// is blunter.
bool alternate(const std::vector<Rise>& rises) {
  std::vector<double> weakness;
  std::vector<double> offbeat;
  std::vector<double> notch;
  std::vector<double> sharpness;
  std::vector<double> pair_s;
  for (size_t i = 1; i + 1 < rises.size(); ++i) {
    const Rise& before = rises[i - 1];
    const Rise& after = rises[i + 1];
    if (rises[i].strength >= std::min(before.strength, after.strength)) continue;
    const double strength = (before.strength + after.strength) / 2;
    weakness.push_back(rises[i].strength / strength);
    offbeat.push_back(0.5 - (rises[i].place - before.place) / (after.place - before.place));
    const double height = (before.height + after.height) / 2;
    notch.push_back((rises[i].trough - after.trough) / height);
    sharpness.push_back(weakness.back() / (rises[i].height / height));
    pair_s.push_back((after.place - before.place) / kUpstrokeRateHz);
  }
  if (weakness.empty() || 2.4 * static_cast<double>(weakness.size()) + 3 < static_cast<double>(rises.size()))
    return false;
  const double typical = quantile(weakness, 0.5);
  if (quantile(pair_s, 0.5) > kLongestBeatS) return false;
  if (typical < 0.62 || (typical < 0.9 && std::abs(quantile(offbeat, 0.5)) > 0.04)) return true;
  return typical < 0.82 && (quantile(notch, 0.5) > 0.3 || quantile(sharpness, 0.5) < 0.92);
}

/// Uneven beats alternate by chance for a while, but not throughout.
bool never_fail_to_alternate(const std::vector<Rise>& rises) {
  for (size_t i = 2; i < rises.size(); ++i) {
    if ((rises[i].strength > rises[i - 1].strength) == (rises[i - 1].strength > rises[i - 2].strength))
      return false;
  }
  return rises.size() >= 10;
}

std::vector<Rise> without_diastolic(const std::vector<Rise>& rises) {
  std::vector<Rise> systolic;
  for (size_t i = 0; i < rises.size(); ++i) {
    const double before = rises[i > 0 ? i - 1 : i + 1].strength;
    const double after = rises[i + 1 < rises.size() ? i + 1 : i - 1].strength;
    if (2 * rises[i].strength > before + after) systolic.push_back(rises[i]);
  }
  return systolic;
}

/// The usual time between rises, in samples, for a pulse too uneven to repeat. Its upstrokes still stand well
/// clear of all other rises, which those of noise do not.
std::optional<double> uneven_scale(std::span<const double> blood) {
  constexpr size_t kReach = 5;
  constexpr size_t kLeastUpstrokes = 5;
  const std::vector<double> smooth = smoothed(blood, 10 / kUpstrokeRateHz);
  std::vector<double> climb =
      climbs(smooth, kReach, std::min(smooth.size() / 2, static_cast<size_t>(kUpstrokeRateHz)));
  if (is_upside_down(climb)) std::ranges::transform(climb, climb.begin(), std::negate());
  const double tall = quantile(climb, 0.97);
  std::vector<double> strong;
  std::vector<double> weak;
  std::vector<double> gaps;
  size_t last = 0;
  for (auto from = climb.begin(); from != climb.end();) {
    const auto to = std::find_if(from, climb.end(), [](double value) { return value <= 0; });
    const auto peak = std::max_element(from, to);
    if (from != to) (*peak > 0.45 * tall ? strong : weak).push_back(*peak);
    if (from != to && *peak > 0.45 * tall) {
      const auto place = static_cast<size_t>(peak - climb.begin());
      if (strong.size() > 1) gaps.push_back(static_cast<double>(place - last));
      last = place;
    }
    from = to == climb.end() ? to : to + 1;
  }
  if (strong.size() < kLeastUpstrokes || (!weak.empty() && quantile(strong, 0.25) < 2 * quantile(weak, 0.75)))
    return std::nullopt;
  const double usual = quantile(gaps, 0.5);
  const bool like_beats = quantile(gaps, 0.1) > 0.4 * usual && quantile(gaps, 0.9) < 2 * usual &&
                          quantile(strong, 0.9) < 2.6 * quantile(strong, 0.1);
  if (!like_beats || usual < kShortestBeatS * kUpstrokeRateHz || usual > kLongestBeatS * kUpstrokeRateHz)
    return std::nullopt;
  return usual;
}

std::vector<double> upstrokes_in(std::span<const double> blood, double noise, double least_rhythm) {
  const Rhythm rhythm = rhythm_of(blood);
  std::optional<double> scale = least_rhythm == kLeastRhythm ? uneven_scale(blood) : std::nullopt;
  // A pulse has at most two rises, so a rhythm of three or more is chance too.
  if (scale && rhythm.likeness >= kSureRhythm && rhythm.scale < 2.5 * *scale) scale.reset();
  const bool uneven = scale.has_value();
  if (!scale && rhythm.likeness >= least_rhythm) scale = rhythm.scale;
  if (!scale) return {};
  const double cutoff = std::max(5 / *scale, 4 / kUpstrokeRateHz);
  const auto reach = static_cast<size_t>(std::clamp(0.06 * *scale, 2.0, 0.08 * kUpstrokeRateHz));
  std::vector<double> smooth = smoothed(blood, cutoff);
  std::vector<double> climb = climbs(smooth, reach, static_cast<size_t>(*scale));
  if (is_upside_down(climb)) {
    for (double& value : smooth) value = -value;
    for (double& value : climb) value = -value;
  }
  std::vector<Rise> rises = strong_rises(smooth, climb, reach, static_cast<size_t>(*scale));
  if (alternate(rises) && (!uneven || never_fail_to_alternate(rises))) rises = without_diastolic(rises);

  std::vector<double> times_s;
  std::vector<double> strengths;
  for (const Rise& rise : rises) {
    times_s.push_back(rise.place / kUpstrokeRateHz);
    strengths.push_back(rise.strength);
  }
  const double climb_noise = noise * std::sqrt(4 * cutoff);
  if (strengths.empty() || quantile(strengths, 0.5) < 4 * climb_noise + 1e-9) return {};
  return times_s;
}

}  // namespace

std::vector<double> find_upstrokes(std::span<const double> blood, double noise) {
  const double seconds = static_cast<double>(blood.size()) / kUpstrokeRateHz;
  if (seconds < 2 * kShortestBeatS) return {};
  std::vector<double> times_s = upstrokes_in(blood, noise, kLeastRhythm);
  // Rises that are further apart than any beat are breaths.
  const bool found = times_s.size() > 1 && times_s.back() - times_s.front() <
                                               kLongestBeatS * static_cast<double>(times_s.size() - 1);
  if (found || seconds < 3 * kLongestBeatS) return times_s;
  std::vector<double> pulse = smoothed(blood, kBreathingBelowHz / kUpstrokeRateHz);
  for (size_t i = 0; i < pulse.size(); ++i) pulse[i] = blood[i] - pulse[i];
  std::vector<double> filtered_s = upstrokes_in(pulse, noise, kLeastFilteredRhythm);
  return filtered_s.empty() ? times_s : filtered_s;
}

}  // namespace oxirig
