#include "rig/config/sweep.h"

#include <fmt/core.h>

#include <cmath>

#include "rig/base/text.h"

namespace oxirig {
namespace {

[[noreturn]] void too_many_points(const Setting& where, size_t max_points) {
  where.refuse(fmt::format("this makes more than {} steps. Sweep fewer values.", max_points));
}

std::vector<Setting> values_of(const Setting& entry, size_t max_points) {
  if (!entry.is_table()) {
    if (entry.items().empty()) entry.refuse("there is nothing to sweep. List some values.");
    return entry.items();
  }
  entry.only({"from", "to", "step"});
  const Quantity from = entry["from"].written_quantity();
  const double span = entry["to"].quantity(from.unit) - from.value;
  const double step = std::abs(entry["step"].quantity(from.unit));
  if (step == 0) entry["step"].refuse("this cannot be 0.");
  const double steps = std::floor(std::abs(span) / step + 1e-9);
  if (steps >= static_cast<double>(max_points)) too_many_points(entry, max_points);
  std::vector<Setting> values;
  for (int i = 0; i <= static_cast<int>(steps); ++i) {
    values.push_back(
        entry.as_text(fmt::format("{:.12g} {}", from.value + std::copysign(step, span) * i, from.unit)));
  }
  return values;
}

std::string label_of(const Setting& value) {
  if (value.is_flag()) return value.flag() ? "true" : "false";
  const Quantity quantity = value.written_quantity();
  return fmt::format("{:.12g}{}", quantity.value, quantity.unit == "%" ? "" : quantity.unit);
}

}  // namespace

std::vector<SweptValues> spread_sweep(const Setting& sweep, size_t max_points) {
  std::vector<SweptValues> points(1);
  for (const Setting& entry : sweep.entries()) {
    const std::vector<Setting> values = values_of(entry, max_points);
    if (points.size() * values.size() > max_points) too_many_points(entry, max_points);
    std::vector<SweptValues> longer;
    for (const SweptValues& point : points) {
      for (const Setting& value : values) {
        SweptValues& next = longer.emplace_back(point);
        next.label += (point.values.empty() ? "" : "-") + label_of(value);
        next.values.push_back(value);
      }
    }
    points = std::move(longer);
  }
  return points;
}

double in_base_unit(const Setting& value) {
  if (value.is_flag()) return value.flag() ? 1 : 0;
  const Quantity quantity = value.written_quantity();
  for (const char* unit : {"Hz", "s", "V", "A", "ohm", "F", "W", "J"}) {
    if (const auto converted = convert(quantity, unit)) return *converted;
  }
  return quantity.value;
}

}  // namespace oxirig
