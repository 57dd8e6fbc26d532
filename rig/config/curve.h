// The curve from R to SpO2 that a board is meant to follow.
#pragma once

#include <cmath>

namespace oxirig {

/// SpO2 = a - b R + c R^2.
struct Curve {
  double a = 110;
  double b = 25;
  double c = 0;

  double spo2(double ratio) const { return a - b * ratio + c * ratio * ratio; }
  /// The R on the falling branch that gives `spo2_pct`; NaN where the curve never gets there.
  double ratio(double spo2_pct) const {
    if (c == 0) return (a - spo2_pct) / b;
    return (b - std::sqrt(b * b - 4 * c * (a - spo2_pct))) / (2 * c);
  }
};

}  // namespace oxirig
