// Quantities as people type them: "24 MHz", "2 %", "150 µs", "24M".
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace oxirig {

/// A number and the unit that it was written with; the unit is empty for a bare number.
struct Quantity {
  double value = 0;
  std::string unit;
};

/// Splits a number from its unit. A decimal comma is accepted where it cannot be a thousands separator.
/// Throws InputError, without a place, that says what is wrong with the text.
Quantity parse_quantity(std::string_view text);

/// The value in `unit`, or nothing if the two measure different things. Letter case is ignored, as no rig
/// needs millihertz or megavolts. A bare number converts only to a unit that is a plain count.
std::optional<double> convert(const Quantity& quantity, std::string_view unit);

/// For command lines: a bare number is in `unit`, and a bare prefix ("24M") scales it. Throws InputError.
double parse_in_unit(std::string_view text, std::string_view unit);

/// With an SI prefix that suits its size: (24e6, "Hz") gives "24 MHz".
std::string format_si(double value, std::string_view unit);

}  // namespace oxirig
