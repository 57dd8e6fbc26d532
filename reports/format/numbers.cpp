#include "reports/format/numbers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/base/text.h"

namespace oxirig {
namespace {

/// The decimals that show `digits` significant ones of `value`.
int decimals_for(double value, int digits) {
  if (value == 0 || !std::isfinite(value)) return 0;
  return std::clamp(digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(value)))), 0, 20);
}

std::string measured_number(const Measurement& measurement, int extra_digits) {
  const double value = *measurement.value;
  const double uncertainty = measurement.uncertainty.value_or(0);
  if (!(uncertainty > 0)) return format_number(value, (std::abs(value) < 1 ? 3 : 5) + extra_digits);
  const int decimals =
      std::min(decimals_for(uncertainty, 1), decimals_for(std::max(std::abs(value), 1e-3), 6));
  return format_fixed(value, decimals + extra_digits);
}

bool keeps_order(double value, const std::string& shown, std::optional<double> limit, int digits) {
  if (!limit) return true;
  const auto a = parse_number(shown);
  const auto b = parse_number(format_number(*limit, digits));
  return !a || !b || ((*a < *b) == (value < *limit) && (*a > *b) == (value > *limit));
}

}  // namespace

std::string format_fixed(double value, int decimals) {
  if (!std::isfinite(value)) return "-";
  if (std::abs(value) >= 1e15) return fmt::format("{:.6g}", value);
  std::string text = fmt::format("{:.{}f}", value, decimals);
  if (text.find_first_not_of("-0.") == std::string::npos && text[0] == '-') text.erase(0, 1);
  return text;
}

std::string format_number(double value, int digits) {
  if (value != 0 && std::isfinite(value) && (std::abs(value) < 1e-5 || std::abs(value) >= 1e15)) {
    return fmt::format("{:.{}g}", value, digits);
  }
  std::string text = format_fixed(value, decimals_for(value, digits));
  if (text.find('.') == std::string::npos) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

std::string format_uncertain(double value, double uncertainty) {
  if (!(uncertainty > 0) || !std::isfinite(uncertainty)) return format_number(value, 6);
  const int decimals = std::min(decimals_for(uncertainty, 2), 10);
  return format_fixed(value, decimals) + " \u00B1 " + format_fixed(uncertainty, decimals);
}

std::string with_unit(const std::string& number, std::string_view unit) {
  return unit.empty() ? number : number + " " + printable(unit);
}

std::string format_limits(std::optional<double> low, std::optional<double> high, int digits) {
  if (low && high && *low == *high) return "exactly " + format_number(*low, digits);
  if (low && high) return format_number(*low, digits) + " to " + format_number(*high, digits);
  if (low) return "at least " + format_number(*low, digits);
  return high ? "at most " + format_number(*high, digits) : "";
}

ShownMeasurement show_measurement(const Measurement& measurement) {
  if (!measurement.value || !std::isfinite(*measurement.value)) {
    return {"no value", format_limits(measurement.low, measurement.high)};
  }
  const double value = *measurement.value;
  const int most = measurement.outcome == Outcome::pass ? 1 : 12;
  for (int extra = 0;; ++extra) {
    const std::string shown = measured_number(measurement, extra);
    if (extra == most || (keeps_order(value, shown, measurement.low, 5 + extra) &&
                          keeps_order(value, shown, measurement.high, 5 + extra))) {
      return {with_unit(shown, measurement.unit),
              format_limits(measurement.low, measurement.high, 5 + extra)};
    }
  }
}

}  // namespace oxirig
