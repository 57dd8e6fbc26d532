// What a series of measurements says about a process: its capability, its distribution, and whether it has
// moved. Values are in the order in which they were measured.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace oxirig {

using Values = std::span<const double>;

inline constexpr size_t kFewestToCompare = 15;

/// 0 for no values.
double mean_of(Values values);
double median_of(Values values);
/// With n - 1; 0 for fewer than two values.
double deviation_of(Values values);

/// An index is empty where it has no meaning: without the limits that it needs, or with no spread.
struct Capability {
  size_t count = 0;
  double mean = 0;
  double sigma_within = 0;  ///< short-term, from the mean moving range
  double sigma_overall = 0;
  std::optional<double> cp;
  std::optional<double> cpk;
  std::optional<double> pp;
  std::optional<double> ppk;
};
Capability capability_of(Values values, std::optional<double> low, std::optional<double> high);

struct Histogram {
  double begin = 0;
  double bin_width = 0;
  std::vector<size_t> counts;
  size_t below = 0;  ///< wild values, such as a dead board's, which would squeeze the rest into one bin
  size_t above = 0;
};
Histogram histogram_of(Values values);

/// The limits of an individuals chart, from the first values: at most 50, and at most half of 30 or more.
struct ControlLimits {
  double centre = 0;
  double lower = 0;
  double upper = 0;
};
ControlLimits control_limits(Values values);

/// How far the median of `after` is from that of `before`, if they differ beyond doubt and by more than their
/// own scatter. Each needs kFewestToCompare values.
std::optional<double> shift_between(Values before, Values after);
/// The shift from the values that set the control limits to the latest 20.
std::optional<double> drift_of(Values values);

}  // namespace oxirig
