#include "rig/signal/pleth/pleth.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rig/signal/pleth/filters.h"

namespace oxirig {
namespace {

constexpr double kStretchS = 20;
/// Three of the slowest beats are carried into the next stretch, so that none is lost at the seam.
constexpr double kCarriedS = 7.5;
constexpr size_t kMaxStretchSamples = 200'000;
constexpr size_t kMaxKeptBeats = 4096;
constexpr double kLongestPauseS = 0.15;
/// A pulse of 300 a minute has next to nothing above this, and mains hum is just beyond it.
constexpr double kNoiseAboveHz = 40;

template <class Value>
Estimate mean_over(const std::vector<Beat>& beats, Value value) {
  const auto count = static_cast<double>(beats.size());
  double sum = 0;
  for (const Beat& beat : beats) sum += value(beat);
  double squares = 0;
  for (const Beat& beat : beats) squares += std::pow(value(beat) - sum / count, 2);
  return {sum / count, count > 1 ? std::sqrt(squares / (count - 1) / count) : 0};
}

/// Movement spoils R in some beats and not in others, so beats far from the median R are left out.
std::vector<Beat> with_usual_ratio(std::vector<Beat> beats) {
  if (beats.size() < 8) return beats;
  const auto ratio = [](const Beat& beat) { return beat.red_perfusion / beat.ir_perfusion; };
  std::vector<double> values(beats.size());
  std::transform(beats.begin(), beats.end(), values.begin(), ratio);
  const double median = quantile(values, 0.5);
  for (double& value : values) value = std::abs(value - median);
  const double reach = std::max(6 * quantile(values, 0.5), 0.05 * std::abs(median));
  std::erase_if(beats, [&](const Beat& beat) { return std::abs(ratio(beat) - median) > reach; });
  return beats;
}

/// The uncertainty is the larger of what the beats' scatter shows and what their noise predicts.
Estimate estimate_ratio(const std::vector<Beat>& beats) {
  const double ir = mean_over(beats, [](const Beat& beat) { return beat.ir_perfusion; }).value;
  const double ratio = mean_over(beats, [](const Beat& beat) { return beat.red_perfusion; }).value / ir;
  const Estimate misfit =
      mean_over(beats, [&](const Beat& beat) { return beat.red_perfusion - ratio * beat.ir_perfusion; });
  const Estimate variance = mean_over(beats, [&](const Beat& beat) {
    return std::pow(std::hypot(beat.red_noise, ratio * beat.ir_noise), 2);
  });
  return {ratio,
          std::max(misfit.uncertainty, std::sqrt(variance.value / static_cast<double>(beats.size()))) / ir};
}

Estimate estimate_rate(const std::vector<Beat>& beats) {
  const Estimate period = mean_over(beats, [](const Beat& beat) { return beat.period_s; });
  // The periods add up to the time between two upstrokes, so only the jitter of those two counts. Noise moves
  // an upstroke by about the share of a beat that it moves the perfusion.
  const auto count = static_cast<double>(beats.size());
  const double by_noise =
      mean_over(beats, [](const Beat& beat) { return 0.002 + beat.ir_noise / beat.ir_perfusion; }).value;
  const double share = std::max(period.uncertainty * std::sqrt(count) / period.value, by_noise) / count;
  return {60 / period.value, 60 / period.value * share};
}

double median_rate(const std::vector<Beat>& beats) {
  const size_t run = std::min<size_t>(8, beats.size());
  std::vector<double> rates_bpm;
  for (size_t first = 0; first + run <= beats.size(); ++first) {
    double seconds = 0;
    for (size_t i = first; i < first + run; ++i) seconds += beats[i].period_s;
    rates_bpm.push_back(60 * static_cast<double>(run) / seconds);
  }
  return quantile(rates_bpm, 0.5);
}

double squares_of_noise(const HighBand& band, const std::vector<double>& light, size_t from) {
  const double level = std::accumulate(light.begin(), light.end(), 0.0) / static_cast<double>(light.size());
  const auto first = band.values.begin() + static_cast<ptrdiff_t>(from);
  return std::inner_product(first, band.values.end(), first, 0.0) / (level * level);
}

}  // namespace

void Pleth::add(double time_s, double red, double ir) {
  std::vector<double>& times = stretch_.time_s;
  if (!(red > 0 && ir > 0) || !std::isfinite(red + ir + time_s) || (!times.empty() && time_s <= times.back()))
    return;
  if (!times.empty() && time_s - times.back() > kLongestPauseS) interrupt();
  first_s_ = first_s_.value_or(time_s);
  seconds_ = time_s - *first_s_;
  times.push_back(time_s);
  stretch_.red.push_back(red);
  stretch_.ir.push_back(ir);
  if (time_s - times.front() < kStretchS && times.size() < kMaxStretchSamples) return;

  add_stretch_to(totals_);
  const ptrdiff_t done =
      std::max(std::lower_bound(times.begin(), times.end(), time_s - kCarriedS) - times.begin(),
               static_cast<ptrdiff_t>(times.size() / 2));
  for (std::vector<double>* column : {&times, &stretch_.red, &stretch_.ir})
    column->erase(column->begin(), column->begin() + done);
}

void Pleth::interrupt() {
  add_stretch_to(totals_);
  stretch_ = {};
}

void Pleth::add_stretch_to(Totals& totals) const {
  const std::vector<double>& times = stretch_.time_s;
  if (times.size() < 16) return;
  const double cutoff = std::clamp(kNoiseAboveHz / stretch_.rate_hz(), 1e-3, 0.35);
  const HighBand red = high_band(stretch_.red, cutoff);
  const auto fresh =
      static_cast<size_t>(std::upper_bound(times.begin(), times.end(), totals.noise_until_s) - times.begin());
  if (const size_t from = std::max(fresh, red.settling); from < times.size()) {
    totals.red_squares += squares_of_noise(red, stretch_.red, from);
    totals.ir_squares += squares_of_noise(high_band(stretch_.ir, cutoff), stretch_.ir, from);
    totals.noise_samples += times.size() - from;
    totals.noise_until_s = times.back();
  }

  const Beats found = measure_beats(stretch_, red_lead_s_);
  if (found.beats.size() > totals.form_beats) {
    totals.form = found.form;
    totals.form_beats = found.beats.size();
  }
  for (const Beat& beat : found.beats) {
    if (beat.start_s + beat.period_s / 2 < totals.beats_until_s) continue;
    totals.beats_until_s = beat.start_s + beat.period_s;
    totals.beat_seconds += beat.period_s;
    if (totals.beat_count++ % totals.stride == 0) totals.beats.push_back(beat);
    if (totals.beats.size() < kMaxKeptBeats) continue;
    for (size_t i = 0; i < kMaxKeptBeats / 2; ++i) totals.beats[i] = totals.beats[2 * i];
    totals.beats.resize(kMaxKeptBeats / 2);
    totals.stride *= 2;
  }
}

PlethResult Pleth::result() const {
  Totals totals = totals_;
  add_stretch_to(totals);
  PlethResult result{.seconds = seconds_};
  if (totals.noise_samples > 0) {
    const auto count = static_cast<double>(totals.noise_samples);
    const auto noise = [&](double squares) {
      const double rms_pct = 100 * std::sqrt(squares / count);
      return Estimate{rms_pct, rms_pct / std::sqrt(1.5 * count)};
    };
    result.red_noise_pct = noise(totals.red_squares);
    result.ir_noise_pct = noise(totals.ir_squares);
  }
  if (totals.beats.empty()) return result;
  const std::vector<Beat> usual = with_usual_ratio(totals.beats);
  result.pulse = {
      .beats = totals.beat_count,
      .seconds = totals.beat_seconds,
      .pulse_rate_bpm = estimate_rate(totals.beats),
      .median_pulse_rate_bpm = median_rate(totals.beats),
      .ratio = estimate_ratio(usual),
      .red_perfusion_pct = mean_over(usual, [](const Beat& beat) { return 100 * beat.red_perfusion; }),
      .ir_perfusion_pct = mean_over(usual, [](const Beat& beat) { return 100 * beat.ir_perfusion; }),
      .form = totals.form};
  return result;
}

}  // namespace oxirig
