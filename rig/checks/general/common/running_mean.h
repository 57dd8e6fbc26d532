// The mean and scatter of a stream of values, by Welford's method.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace oxirig {

struct RunningMean {
  double count = 0;
  double mean = 0;
  double squares = 0;
  double min = 0;
  double max = 0;

  void add(double value) {
    min = count == 0 ? value : std::min(min, value);
    max = count == 0 ? value : std::max(max, value);
    const double change = value - mean;
    mean += change / ++count;
    squares += change * (value - mean);
  }

  double deviation() const { return count > 1 ? std::sqrt(squares / (count - 1)) : 0; }
  double standard_error() const { return count > 1 ? deviation() / std::sqrt(count) : 0; }
};

}  // namespace oxirig
