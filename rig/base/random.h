// Seeded random numbers that are the same with every standard library, so that a seed names one virtual
// board.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace oxirig {

/// SplitMix64. Neighbouring seeds give unrelated streams.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) { state_ = bits(); }

  uint64_t bits() {
    uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
  }

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(bits() >> 11) * 0x1p-53;
  }

  double normal(double mean = 0, double sigma = 1) {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return mean + sigma * radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// A part's value: normal, with its tolerance at three sigma, and screened to that tolerance.
  double part(double nominal, double tolerance) {
    return nominal * (1 + tolerance * std::clamp(normal() / 3, -1.0, 1.0));
  }

 private:
  uint64_t state_;
};

}  // namespace oxirig
