// Numbers as a person wants to read them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "rig/record/record.h"

namespace oxirig {

/// To `digits` significant ones, without trailing zeros. The whole part is never rounded; NaN gives "-".
std::string format_number(double value, int digits = 5);
/// With a fixed count of decimals, and never "-0.0".
std::string format_fixed(double value, int decimals);
/// "0.802 ± 0.013": the uncertainty to two digits, and the value to the same place.
std::string format_uncertain(double value, double uncertainty);
/// "84.0 %", or the number alone where there is no unit.
std::string with_unit(const std::string& number, std::string_view unit);

/// A measurement's numbers, with enough digits that a value outside its limits never seems to be inside.
struct ShownMeasurement {
  std::string value;   ///< with its unit; "no value" where there is none
  std::string limits;  ///< "88 to 92", "at most 0", or empty
};
ShownMeasurement show_measurement(const Measurement& measurement);
std::string format_limits(std::optional<double> low, std::optional<double> high, int digits = 5);

}  // namespace oxirig
