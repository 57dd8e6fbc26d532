// There are two views of it. Each beat, less the mean beat at its own size, shows all noise, but also how a
// real heart varies. Red, less R times infrared, is free of any pulse whatever its form, but shows only 1 - R
// of what dims both colours alike. Each is an upper bound, so the lower counts.
#include "rig/signal/pleth/residual.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "rig/signal/pleth/by_phase.h"
#include "rig/signal/pleth/filters.h"
#include "rig/signal/pleth/tone.h"

namespace oxirig {
namespace {

using Samples = std::vector<double>;

/// Nearer to 1 than this, R no longer tells blood from what dims both colours alike.
constexpr double kLeastContrast = 0.15;
constexpr size_t kShifts = 8;

double inner(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}
double power_of(const Samples& values) { return inner(values, values) / static_cast<double>(values.size()); }

/// Takes out of `values` as much of `part` as they hold, and returns how much that was.
double take_out(std::span<double> values, std::span<const double> part) {
  const double share = inner(values, part) / (inner(part, part) + 1e-300);
  for (size_t i = 0; i < values.size(); ++i) values[i] -= share * part[i];
  return share;
}

double relative_scatter(const Samples& values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  return std::sqrt(std::max(0.0, power_of(values) / (mean * mean) - 1));
}

/// One colour's beats, end to end, and how they differ from their mean.
struct Folded {
  Folded(const ByPhase& colour, size_t beats, size_t phases) : all(beats * phases), form(phases) {
    colour.absorption(0, all);
    for (size_t i = 0; i < all.size(); ++i) form[i % phases] += all[i] / static_cast<double>(beats);
    take_out(form, Samples(phases, 1));
    take_out(all, Samples(all.size(), 1));
    rest = all;
    for (size_t beat = 0; beat < beats; ++beat)
      sizes.push_back(take_out(std::span(rest).subspan(beat * phases, phases), form));
  }

  Samples all;
  Samples form;
  Samples sizes;  ///< of each beat, against the form
  Samples rest;
};

/// The power of red that infrared does not explain. A lag between the colours, and a bend in how they absorb,
/// are allowed for.
double unshared_power(Samples red, const Samples& ir) {
  std::vector<Samples> parts(4, Samples(ir.size(), 1));
  for (size_t i = 0; i < ir.size(); ++i) {
    const size_t inside = std::clamp<size_t>(i, 1, ir.size() - 2);
    parts[1][i] = ir[i];
    parts[2][i] = ir[inside + 1] - ir[inside - 1];
    parts[3][i] = ir[i] * ir[i];
  }
  for (size_t i = 0; i < parts.size(); ++i) {
    for (size_t earlier = 0; earlier < i; ++earlier) take_out(parts[i], parts[earlier]);
    take_out(red, parts[i]);
  }
  return power_of(red);
}

/// What is left of a beat moves R by as much as it resembles the form. It resembles the form shifted in time
/// just as often, which gives many samples from few beats.
double ratio_noise_of(const Folded& red, const Folded& ir, double ratio) {
  const size_t phases = ir.form.size();
  const size_t beats = ir.sizes.size();
  if (beats < 2) return 0;
  Samples left(phases);
  double squares = 0;
  for (size_t beat = 0; beat < beats; ++beat) {
    for (size_t i = 0; i < phases; ++i)
      left[i] = red.all[beat * phases + i] - red.form[i] - ratio * (ir.all[beat * phases + i] - ir.form[i]);
    for (size_t shift = 0; shift < kShifts; ++shift) {
      squares += std::pow(inner(left, ir.form), 2);
      std::ranges::rotate(left, left.begin() + static_cast<ptrdiff_t>(phases / kShifts));
    }
  }
  // Few beats say little of their own noise, for which Student's t allows about this much.
  const auto degrees = static_cast<double>(beats - 1);
  return (1 + 0.4 / degrees) * std::sqrt(squares / kShifts / degrees) / (inner(ir.form, ir.form) + 1e-300);
}

double white_power(const Samples& light, double passed) {
  return passed * std::pow(white_noise(light) * static_cast<double>(light.size()) /
                               std::accumulate(light.begin(), light.end(), 0.0),
                           2);
}

}  // namespace

Residual measure_residual(const Stretch& stretch, const std::vector<double>& upstrokes_s, double red_lead_s) {
  const size_t beats = upstrokes_s.size() - 1;
  const double seconds = upstrokes_s.back() - upstrokes_s.front();
  const double beat_s = seconds / static_cast<double>(beats);
  const size_t phases =
      kShifts * static_cast<size_t>(std::clamp(std::ceil(3 * kNoiseAboveHz * beat_s / kShifts), 6.0, 40.0));
  const double cutoff = kNoiseAboveHz / stretch.rate_hz();
  const Folded red(ByPhase(stretch, smoothed(stretch.red, cutoff), upstrokes_s, red_lead_s, phases), beats,
                   phases);
  const Folded ir(ByPhase(stretch, smoothed(stretch.ir, cutoff), upstrokes_s, 0, phases), beats, phases);
  const double ratio = inner(red.form, ir.form) / (inner(ir.form, ir.form) + 1e-300);

  // The mean beat holds a share of each beat's noise.
  const double restored = beats > 1 ? static_cast<double>(beats) / static_cast<double>(beats - 1) : 0;
  double red_power = restored * power_of(red.rest);
  double ir_power = restored * power_of(ir.rest);

  const double passed = std::min(0.9, 2 * cutoff);
  const double red_white = white_power(stretch.red, passed);
  const double ir_white = white_power(stretch.ir, passed);
  const double unshared =
      std::max(0.0, unshared_power(red.all, ir.all) - red_white - ratio * ratio * ir_white);
  Samples periods_s(beats);
  for (size_t i = 0; i < beats; ++i) periods_s[i] = upstrokes_s[i + 1] - upstrokes_s[i];
  const bool repeats = relative_scatter(periods_s) < 0.02 && relative_scatter(ir.sizes) < 0.08 &&
                       beat_s * stretch.rate_hz() >= 25;
  if (const double contrast = std::abs(1 - ratio); contrast >= kLeastContrast || !repeats) {
    const double most =
        unshared /
        std::pow(std::clamp(contrast, kLeastContrast, std::min(1.0, std::max(ratio, kLeastContrast))), 2);
    red_power = std::min(red_power, most + red_white);
    ir_power = std::min(ir_power, most + ir_white);
  }
  // Interference that keeps time with the pulse hides in the mean beat, but not from the other colour.
  if (const double least = unshared / (1 + ratio * ratio); std::max(red_power, ir_power) < least)
    red_power = ir_power = least;

  Residual residual{seconds, std::sqrt(red_power), std::sqrt(ir_power), ratio_noise_of(red, ir, ratio)};
  if (std::max(residual.red, residual.ir) > kNoiseWorthNaming)
    residual.tone_hz =
        strongest_tone((red_power > ir_power ? red : ir).rest) * static_cast<double>(phases) / beat_s;
  return residual;
}

}  // namespace oxirig
