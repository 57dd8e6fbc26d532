#include "rig/signal/pleth/tone.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <unsupported/Eigen/FFT>
#include <vector>

namespace oxirig {
namespace {

constexpr size_t kMostToneSamples = 2048;
constexpr size_t kSpectrumPoints = 4 * kMostToneSamples;

}  // namespace

double strongest_tone(std::span<const double> values) {
  values = values.last(std::min(values.size(), kMostToneSamples));
  if (values.size() < 32) return 0;
  const auto count = static_cast<double>(values.size());
  std::vector<double> padded(kSpectrumPoints);
  for (size_t i = 0; i < values.size(); ++i)
    padded[i] = values[i] * std::pow(std::sin(std::numbers::pi * static_cast<double>(i) / count), 2);
  std::vector<std::complex<double>> spectrum;
  Eigen::FFT<double>().fwd(spectrum, padded);
  std::vector<double> power(kSpectrumPoints / 2);
  for (size_t i = 0; i < power.size(); ++i) power[i] = std::norm(spectrum[i]);
  const ptrdiff_t peak = std::ranges::max_element(power) - power.begin();
  // The window spreads a tone over two cycles of the whole to each side.
  const auto reach = static_cast<ptrdiff_t>(2 * kSpectrumPoints / values.size());
  if (peak < 3 * reach) return 0;
  const double near = std::accumulate(power.begin() + peak - reach,
                                      power.begin() + std::min(peak + reach, std::ssize(power)), 0.0);
  return near > 0.65 * std::accumulate(power.begin(), power.end(), 0.0)
             ? static_cast<double>(peak) / kSpectrumPoints
             : 0;
}

}  // namespace oxirig
