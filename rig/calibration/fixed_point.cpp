#include "rig/calibration/fixed_point.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Rounds `value` in place.
FixedValue round_to_format(const std::string& name, double& value, const FixedFormat& format) {
  const double integer = std::round(std::ldexp(value, format.fraction_bits));
  const double limit = std::ldexp(1, format.bits() - (format.is_signed ? 1 : 0));
  if (!(integer < limit && integer >= (format.is_signed ? -limit : 0))) {
    throw InputError(
        fmt::format("{} = {:g} does not fit {}. Choose a format with {}.", name, value, format.name(),
                    value < 0 && !format.is_signed ? "a sign, such as Q16.16" : "more integer bits"));
  }
  const double exact = value;
  value = std::ldexp(integer, -format.fraction_bits);
  return {name, exact, static_cast<int64_t>(integer), value - exact};
}

}  // namespace

std::string FixedFormat::name() const {
  return fmt::format("{}Q{}.{}", is_signed ? "" : "U", integer_bits, fraction_bits);
}

FixedFormat parse_fixed_format(std::string_view text) {
  const std::string name = lower(trim(text));
  const size_t start = name.starts_with("uq") ? 2 : name.starts_with('q') ? 1 : 0;
  const auto parts = split(std::string_view(name).substr(start), '.');
  if (start > 0 && parts.size() == 2 && name.find_first_not_of("0123456789.", start) == std::string::npos) {
    const double whole = parse_number(parts[0]).value_or(0);
    const double fraction = parse_number(parts[1]).value_or(-1);
    if (whole >= 1 && fraction >= 0 && whole + fraction <= 32) {
      return {start == 1, static_cast<int>(whole), static_cast<int>(fraction)};
    }
  }
  throw InputError(
      fmt::format("'{}' is not a fixed-point format. Write Qm.n (signed, m with the sign bit) or UQm.n, "
                  "of at most 32 bits, such as Q8.8.",
                  printable(text)));
}

FixedCurve to_fixed_point(const Fit& fit, const FixedFormat& format) {
  FixedCurve fixed{format};
  ResponseCurve rounded = fit.curve;
  const std::vector<std::string> names = rounded.names();
  for (size_t i = 0; i < names.size(); ++i)
    fixed.values.push_back(round_to_format(names[i], rounded.values[i], format));
  for (size_t i = 0; i < rounded.knots.size(); ++i) {
    fixed.values.push_back(round_to_format(fmt::format("r{}", i + 1), rounded.knots[i], format));
    if (i > 0 && rounded.knots[i] <= rounded.knots[i - 1]) {
      throw InputError(
          fmt::format("two knots are the same in {}. Choose more fraction bits.", format.name()));
    }
  }
  // Between two tables the difference is largest at a knot of either.
  std::vector<double> ratios = rounded.knots;
  ratios.insert(ratios.end(), fit.curve.knots.begin(), fit.curve.knots.end());
  for (int step = 0; step <= 1000; ++step)
    ratios.push_back(std::lerp(fit.ratio_min, fit.ratio_max, step / 1000.0));
  for (const double ratio : ratios) {
    if (ratio < fit.ratio_min || ratio > fit.ratio_max) continue;
    fixed.worst_spo2_error =
        std::max(fixed.worst_spo2_error, std::abs(rounded.spo2(ratio) - fit.curve.spo2(ratio)));
  }
  return fixed;
}

}  // namespace oxirig
