#include "reports/statistics/process.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace oxirig {
namespace {

// The mean and the median of the range of two normal values, in standard deviations.
constexpr double kMeanRange = 1.128;
constexpr double kMedianRange = 0.954;
// A station has hundreds of charts, so the usual 3 sigma would raise a false alarm every day.
constexpr double kRankSigmas = 4;

std::vector<double> moving_ranges(Values values) {
  std::vector<double> ranges;
  for (size_t i = 1; i < values.size(); ++i) ranges.push_back(std::abs(values[i] - values[i - 1]));
  return ranges;
}

/// Short-term, and not inflated by a few bad boards. Coarse values repeat, and then only the mean sees a
/// spread.
double robust_sigma(Values values) {
  const std::vector<double> ranges = moving_ranges(values);
  const double median = median_of(ranges);
  return median > 0 ? median / kMedianRange : mean_of(ranges) / kMeanRange;
}

Values baseline_of(Values values) {
  return values.size() < 2 * kFewestToCompare ? values
                                              : values.first(std::min<size_t>(50, values.size() / 2));
}

/// The Mann-Whitney U in standard deviations, with the correction for ties.
double rank_sum_z(Values before, Values after) {
  std::vector<double> all(before.begin(), before.end());
  all.insert(all.end(), after.begin(), after.end());
  std::ranges::sort(all);
  const auto total = static_cast<double>(all.size());
  const auto centred_rank = [&](double value) {
    const auto [first, last] = std::equal_range(all.begin(), all.end(), value);
    return static_cast<double>((first - all.begin()) + (last - all.begin())) / 2 - total / 2;
  };
  double sum = 0;
  double squares = 0;
  for (const double value : after) sum += centred_rank(value);
  for (const double value : all) squares += std::pow(centred_rank(value), 2);
  const double variance = static_cast<double>(before.size() * after.size()) / (total * (total - 1)) * squares;
  return variance > 0 ? sum / std::sqrt(variance) : 0;
}

}  // namespace

double mean_of(Values values) {
  if (values.empty()) return 0;
  // Summed about the first value, so that equal values have exactly their own mean and no spread.
  double sum = 0;
  for (const double value : values) sum += value - values[0];
  return values[0] + sum / static_cast<double>(values.size());
}

double median_of(Values values) {
  if (values.empty()) return 0;
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  return std::midpoint(sorted[(sorted.size() - 1) / 2], sorted[sorted.size() / 2]);
}

double deviation_of(Values values) {
  if (values.size() < 2) return 0;
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

Capability capability_of(Values values, std::optional<double> low, std::optional<double> high) {
  Capability result{.count = values.size(),
                    .mean = mean_of(values),
                    .sigma_within = mean_of(moving_ranges(values)) / kMeanRange,
                    .sigma_overall = deviation_of(values)};
  if (result.sigma_within <= 0 || result.sigma_overall <= 0 || (!low && !high)) return result;
  const double margin = std::min(low ? result.mean - *low : INFINITY, high ? *high - result.mean : INFINITY);
  result.cpk = margin / (3 * result.sigma_within);
  result.ppk = margin / (3 * result.sigma_overall);
  if (low && high) {
    result.cp = (*high - *low) / (6 * result.sigma_within);
    result.pp = (*high - *low) / (6 * result.sigma_overall);
  }
  return result;
}

Histogram histogram_of(Values values) {
  if (values.empty()) return {};
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  const double lower = sorted[sorted.size() / 10];
  const double upper = sorted[sorted.size() - 1 - sorted.size() / 10];
  const double reach = upper > lower ? 3 * (upper - lower) : INFINITY;
  const auto first = std::ranges::lower_bound(sorted, lower - reach);
  const auto last = std::ranges::upper_bound(sorted, upper + reach);
  const double span = *(last - 1) - *first;
  const size_t bins = span > 0 ? std::clamp<size_t>(static_cast<size_t>(std::sqrt(values.size())), 5, 30) : 1;
  Histogram histogram{.begin = *first,
                      .bin_width = span / static_cast<double>(bins),
                      .counts = std::vector<size_t>(bins),
                      .below = static_cast<size_t>(first - sorted.begin()),
                      .above = static_cast<size_t>(sorted.end() - last)};
  for (const double value : Values(first, last)) {
    const double place = histogram.bin_width > 0 ? (value - histogram.begin) / histogram.bin_width : 0;
    ++histogram.counts[std::min(bins - 1, static_cast<size_t>(place))];
  }
  return histogram;
}

ControlLimits control_limits(Values values) {
  const Values baseline = baseline_of(values);
  const double centre = median_of(baseline);
  const double sigma = robust_sigma(baseline);
  return {centre, centre - 3 * sigma, centre + 3 * sigma};
}

std::optional<double> shift_between(Values before, Values after) {
  if (std::min(before.size(), after.size()) < kFewestToCompare) return std::nullopt;
  const double shift = median_of(after) - median_of(before);
  const double scatter = (robust_sigma(before) + robust_sigma(after)) / 2;
  if (std::abs(shift) <= scatter || std::abs(rank_sum_z(before, after)) < kRankSigmas) return std::nullopt;
  return shift;
}

std::optional<double> drift_of(Values values) {
  const Values baseline = baseline_of(values);
  return shift_between(baseline, values.last(std::min<size_t>(20, values.size() - baseline.size())));
}

}  // namespace oxirig
