// A curve's coefficients as the integers that firmware or logic would hold.
#pragma once

#include <cstdint>

#include "rig/calibration/fit.h"

namespace oxirig {

/// Qm.n is signed, and m counts the sign bit; UQm.n is unsigned. At most 32 bits in all.
struct FixedFormat {
  bool is_signed = true;
  int integer_bits = 16;
  int fraction_bits = 16;

  int bits() const { return integer_bits + fraction_bits; }
  std::string name() const;
};

/// Throws InputError, without a place.
FixedFormat parse_fixed_format(std::string_view text);

struct FixedValue {
  std::string name;
  double value = 0;
  int64_t integer = 0;
  double error = 0;  ///< what the integer stands for, minus the value
};

struct FixedCurve {
  FixedFormat format;
  std::vector<FixedValue> values;  ///< the coefficients, then a table's knots r1, r2...
  double worst_spo2_error = 0;     ///< that the rounding causes over the fit's range of R
};

/// Throws InputError, without a place, where a value does not fit the format.
FixedCurve to_fixed_point(const Fit& fit, const FixedFormat& format);

}  // namespace oxirig
