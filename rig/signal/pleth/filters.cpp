#include "rig/signal/pleth/filters.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace oxirig {
namespace {

enum class Pass { low, high };

class Biquad {
 public:
  Biquad(Pass pass, double cutoff, double quality) {
    const double k = std::tan(std::numbers::pi * cutoff);
    const double scale = 1 / (1 + k / quality + k * k);
    b0_ = pass == Pass::low ? k * k * scale : scale;
    b1_ = pass == Pass::low ? 2 * b0_ : -2 * b0_;
    a1_ = 2 * (k * k - 1) * scale;
    a2_ = (1 - k / quality + k * k) * scale;
  }

  double operator()(double x) {
    const double y = b0_ * x + z1_;
    z1_ = b1_ * x - a1_ * y + z2_;
    z2_ = b0_ * x - a2_ * y;
    return y;
  }

 private:
  double b0_, b1_, a1_, a2_;
  double z1_ = 0;
  double z2_ = 0;
};

template <class Iterator>
void low_pass_in_place(Iterator first, Iterator last, double cutoff) {
  Biquad filter(Pass::low, cutoff, std::numbers::sqrt2 / 2);
  const double rest = *first;
  for (; first != last; ++first) *first = rest + filter(*first - rest);
}

/// The mean over the `period` samples around each, carried on in a straight line where those run out.
std::vector<double> period_means(std::span<const double> values, size_t period) {
  std::vector<double> means(values.size());
  const size_t first = period / 2;
  const size_t last = first + values.size() - period;
  double sum = std::accumulate(values.begin(), values.begin() + static_cast<ptrdiff_t>(period), 0.0);
  for (size_t i = first; i <= last; ++i) {
    means[i] = sum / static_cast<double>(period);
    if (i < last) sum += values[i - first + period] - values[i - first];
  }
  const size_t span = std::min(last - first, period / 2);
  if (4 * span < period) {  // too short to show a slope
    std::ranges::fill(means, means[(first + last) / 2]);
    return means;
  }
  const double first_slope = (means[first + span] - means[first]) / static_cast<double>(span);
  const double last_slope = (means[last] - means[last - span]) / static_cast<double>(span);
  for (size_t i = first; i > 0; --i) means[i - 1] = means[i] - first_slope;
  for (size_t i = last + 1; i < means.size(); ++i) means[i] = means[i - 1] + last_slope;
  return means;
}

}  // namespace

/// One mean misses a sixth of a breath that lasts three beats. Adding the mean of what it missed leaves 3 %.
std::vector<double> baseline_under(std::span<const double> values, size_t period) {
  std::vector<double> baseline = period_means(values, period);
  const std::vector<double> again = period_means(baseline, period);
  for (size_t i = 0; i < baseline.size(); ++i) baseline[i] += baseline[i] - again[i];
  return baseline;
}

std::vector<double> smoothed(std::span<const double> values, double cutoff) {
  if (values.size() < 3 || cutoff >= 0.45) return {values.begin(), values.end()};
  // Mirrored ends give the filter time to settle before the real samples.
  const auto pad = static_cast<ptrdiff_t>(std::min(static_cast<double>(values.size() - 1), 1.5 / cutoff));
  std::vector<double> padded(values.rend() - pad - 1, values.rend() - 1);
  padded.insert(padded.end(), values.begin(), values.end());
  padded.insert(padded.end(), values.rbegin() + 1, values.rbegin() + pad + 1);
  low_pass_in_place(padded.begin(), padded.end(), cutoff);
  low_pass_in_place(padded.rbegin(), padded.rend(), cutoff);
  return {padded.begin() + pad, padded.end() - pad};
}

HighBand high_band(std::span<const double> values, double cutoff) {
  const auto make_filter = [&] {
    return [first = Biquad(Pass::high, cutoff, 0.5412),
            second = Biquad(Pass::high, cutoff, 1.3066)](double x) mutable { return second(first(x)); };
  };
  HighBand band{.settling = static_cast<size_t>(2 / cutoff)};
  auto impulse = make_filter();
  double power_gain = 0;
  for (size_t i = 0; i < 4 * band.settling; ++i) power_gain += std::pow(impulse(i == 0 ? 1 : 0), 2);
  const double scale = 1 / std::sqrt(power_gain);
  auto filter = make_filter();
  band.values.reserve(values.size());
  for (const double value : values) band.values.push_back(filter(value - values.front()) * scale);
  return band;
}

double white_noise(std::span<const double> values) {
  if (values.size() < 5) return 0;
  double sum = 0;
  for (size_t i = 4; i < values.size(); ++i) {
    const double difference =
        values[i] - 4 * values[i - 1] + 6 * values[i - 2] - 4 * values[i - 3] + values[i - 4];
    sum += difference * difference;
  }
  return std::sqrt(sum / 70 / static_cast<double>(values.size() - 4));
}

double quantile(std::vector<double> values, double share) {
  const auto place =
      values.begin() + static_cast<ptrdiff_t>(std::lround(share * static_cast<double>(values.size() - 1)));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace oxirig
