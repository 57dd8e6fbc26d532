// Filters and order statistics for short, evenly sampled stretches of a plethysmogram.
#pragma once

#include <span>
#include <vector>

namespace oxirig {

/// A second-order Butterworth low-pass run both ways, so that it delays nothing. `cutoff` is in cycles a
/// sample.
std::vector<double> smoothed(std::span<const double> values, double cutoff);

/// What is left of `values` without anything that repeats every `period` samples. There must be that many.
std::vector<double> baseline_under(std::span<const double> values, size_t period);

/// What a fourth-order Butterworth high-pass leaves, scaled so that white noise keeps its rms.
/// The first `settling` values are not to be used.
struct HighBand {
  std::vector<double> values;
  size_t settling = 0;
};
HighBand high_band(std::span<const double> values, double cutoff);

/// The rms of white noise, from fourth differences, in which a smooth signal leaves almost nothing.
double white_noise(std::span<const double> values);

/// The value that `share` of them lie below. There must be at least one.
double quantile(std::vector<double> values, double share);

}  // namespace oxirig
