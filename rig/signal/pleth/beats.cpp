// Taking each colour's maximum and minimum would count noise as pulse, and regressing red on infrared would
// shrink R by the infrared's noise. Projecting both colours on the average beat does neither, and also
// ignores whatever does not keep time with the heart.
#include "rig/signal/pleth/beats.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rig/signal/pleth/by_phase.h"
#include "rig/signal/pleth/filters.h"
#include "rig/signal/pleth/residual.h"
#include "rig/signal/pleth/upstrokes.h"

namespace oxirig {
namespace {

constexpr size_t kPhases = 64;
using Wave = std::array<double, kPhases>;

double dot(const Wave& a, const Wave& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }
double mean_of(const Wave& wave) { return std::accumulate(wave.begin(), wave.end(), 0.0) / kPhases; }

Wave without_mean(Wave wave) {
  const double mean = mean_of(wave);
  for (double& value : wave) value -= mean;
  return wave;
}

std::vector<double> upstroke_times(const Stretch& stretch) {
  const double rate_hz = stretch.rate_hz();
  const double first_s = stretch.time_s.front();
  std::vector<double> blood(static_cast<size_t>((stretch.time_s.back() - first_s) * kUpstrokeRateHz) + 1);
  sample_evenly(stretch.time_s, smoothed(stretch.ir, 30 / rate_hz), first_s, 1 / kUpstrokeRateHz, blood);
  const double level = quantile(blood, 0.5);
  for (double& value : blood) value = 1 - value / level;
  // At a low rate the pulse itself leaks into any estimate of the noise, and its rhythm has to vouch for it.
  const double noise =
      rate_hz < 80 ? 0 : white_noise(stretch.ir) / level * std::sqrt(kUpstrokeRateHz / rate_hz);
  std::vector<double> times_s = find_upstrokes(blood, noise);
  for (double& time_s : times_s) time_s += first_s;
  return times_s;
}

/// One beat of both colours as absorption: how far the light is below its baseline, as a share of that.
struct CutBeat {
  double start_s = 0;
  double period_s = 0;
  Wave red{};
  Wave ir{};
  double red_level = 0;
  double ir_level = 0;
};

Wave absorption_in(const ByPhase& colour, size_t beat) {
  Wave wave{};
  colour.absorption(beat, wave);
  return without_mean(wave);
}

std::vector<CutBeat> cut_beats(const Stretch& stretch, const std::vector<double>& upstrokes_s,
                               double red_lead_s) {
  std::vector<double> periods_s(upstrokes_s.size());
  std::adjacent_difference(upstrokes_s.begin(), upstrokes_s.end(), periods_s.begin());
  periods_s.erase(periods_s.begin());
  const double usual_s = quantile(periods_s, 0.5);
  const double cutoff = std::clamp(14 / usual_s, 10.0, 45.0) / stretch.rate_hz();
  const ByPhase red(stretch, smoothed(stretch.red, cutoff), upstrokes_s, red_lead_s, kPhases);
  const ByPhase ir(stretch, smoothed(stretch.ir, cutoff), upstrokes_s, 0, kPhases);

  std::vector<CutBeat> cuts;
  for (size_t i = 0; i < periods_s.size(); ++i) {
    if (periods_s[i] < 0.6 * usual_s || periods_s[i] > 1.6 * usual_s) continue;
    cuts.push_back({upstrokes_s[i], periods_s[i], absorption_in(red, i), absorption_in(ir, i), red.level(i),
                    ir.level(i)});
  }
  return cuts;
}

double centred(size_t phase) { return static_cast<double>(phase) - (kPhases - 1) / 2.0; }

Wave without_line(Wave wave) {
  Wave line{};
  for (size_t i = 0; i < kPhases; ++i) line[i] = centred(i);
  const double slope = dot(wave, line) / dot(line, line);
  for (size_t i = 0; i < kPhases; ++i) wave[i] -= slope * line[i];
  return without_mean(wave);
}

/// From 0 to 1. Each beat counts alike whatever its size, so that one jolt cannot set the form.
Wave average_beat(const std::vector<CutBeat>& cuts) {
  Wave sum{};
  for (const CutBeat& cut : cuts) {
    const double size = std::sqrt(dot(cut.ir, cut.ir)) + 1e-15;
    for (size_t i = 0; i < kPhases; ++i) sum[i] += cut.ir[i] / size;
  }
  const auto [least, most] = std::ranges::minmax(sum);
  for (double& value : sum) value = (value - least) / (most - least + 1e-15);
  return sum;
}

/// How alike two waves are, from -1 to 1.
double correlation(const Wave& a, const Wave& b) {
  return dot(a, b) / (std::sqrt(dot(a, a) * dot(b, b)) + 1e-300);
}

void drop_spoilt(std::vector<CutBeat>& cuts) {
  const Wave form = without_mean(average_beat(cuts));
  std::vector<double> sizes;
  sizes.reserve(cuts.size());
  for (const CutBeat& cut : cuts) sizes.push_back(dot(cut.ir, form));
  const double usual = quantile(sizes, 0.5);
  std::erase_if(cuts, [&](const CutBeat& cut) {
    // Breathing can tilt a sound beat.
    const double likeness =
        std::max(correlation(cut.ir, form), correlation(without_line(cut.ir), without_line(form)));
    return likeness < 0.75 || dot(cut.ir, form) < 0.3 * usual || dot(cut.ir, form) > 2.5 * usual;
  });
}

PulseForm landmarks(const Wave& wave, double period_s) {
  const auto at = [&](size_t i) { return wave[i % kPhases]; };
  const auto peak = static_cast<size_t>(std::max_element(wave.begin(), wave.end()) - wave.begin());
  const double bend = at(peak + kPhases - 1) - 2 * at(peak) + at(peak + 1);
  const double shift = bend < 0 ? 0.5 * (at(peak + kPhases - 1) - at(peak + 1)) / bend : 0;
  const double slope = (at(1) - at(kPhases - 1)) / 2;  // phase 0 is the steepest point of the upstroke
  PulseForm form{.crest_time_s = (static_cast<double>(peak) + shift + (slope > 0 ? at(0) / slope : 0)) *
                                 period_s / kPhases};

  double lowest = 1;
  double best_rebound = 0.015;
  for (size_t i = peak; i < kPhases * 3 / 4; ++i) {
    lowest = std::min(lowest, wave[i]);
    if (wave[i] - lowest <= best_rebound || wave[i] < wave[i + 1]) continue;
    best_rebound = wave[i] - lowest;
    form.notch_height = lowest;
    form.diastolic_height = wave[i];
  }
  return form;
}

}  // namespace

Beats measure_beats(const Stretch& stretch, double red_lead_s) {
  if (stretch.time_s.size() < 8) return {};
  const std::vector<double> upstrokes_s = upstroke_times(stretch);
  if (upstrokes_s.size() < 2) return {};
  std::vector<CutBeat> cuts = cut_beats(stretch, upstrokes_s, red_lead_s);
  drop_spoilt(cuts);
  // A pulse makes most of its rises into like beats; noise makes a few by chance.
  if (2 * cuts.size() < upstrokes_s.size() - 1 || cuts.empty()) return {};

  const Wave wave = average_beat(cuts);
  const Wave form = without_mean(wave);
  const double energy = dot(form, form);
  const double red_noise = white_noise(stretch.red);
  const double ir_noise = white_noise(stretch.ir);
  // The swing is against the beat's mean light, and perfusion against its brightest.
  const auto perfusion = [&](const Wave& colour) {
    const double swing = dot(colour, form) / energy;
    return swing / (1 + swing * mean_of(wave));
  };
  Beats result;
  double total_s = 0;
  for (const CutBeat& cut : cuts) {
    const double averaging = std::sqrt(cut.period_s * stretch.rate_hz() * energy / kPhases);
    result.beats.push_back({cut.start_s, cut.period_s, perfusion(cut.red), perfusion(cut.ir),
                            red_noise / cut.red_level / averaging, ir_noise / cut.ir_level / averaging});
    total_s += cut.period_s;
  }
  result.form = landmarks(wave, total_s / static_cast<double>(cuts.size()));
  result.residual = measure_residual(stretch, upstrokes_s, red_lead_s);
  for (Beat& beat : result.beats) beat.ratio_noise = result.residual.ratio_noise;
  return result;
}

}  // namespace oxirig
