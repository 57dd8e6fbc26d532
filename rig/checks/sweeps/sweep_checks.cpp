#include "rig/checks/sweeps/sweep_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <variant>

#include "rig/checks/general/common/check_table.h"
#include "rig/checks/sweeps/curves.h"
#include "rig/config/sweep.h"

namespace oxirig {
namespace {

constexpr double kHalfPowerDb = 10 * std::numbers::ln2 / std::numbers::ln10;

using CurveAnalysis = std::function<std::vector<Reading>(std::vector<CurvePoint> points)>;

/// The curve of `inputs.measurements[0]` against the swept key, or else against the second measurement.
/// Points with the same x are averaged. Where there is no such curve, the reading that says why.
std::variant<std::vector<CurvePoint>, Reading> curve_of(const SweepInputs& inputs,
                                                        std::span<const SweptStep> sweep) {
  std::map<double, std::vector<CurvePoint>> by_x;
  for (const auto& [values, step] : sweep) {
    for (const std::string& name : inputs.measurements) {
      const Measurement* found = step.find(name);
      if (found != nullptr && found->value) continue;
      const std::string why = fmt::format("{} has no {}", step.name, name);
      if (found != nullptr && found->outcome == Outcome::skipped) return Reading::not_applicable(found->note);
      return found != nullptr && found->outcome == Outcome::fail ? Reading::missing(why)
                                                                 : Reading::unresolved(why);
    }
    const Measurement& y = *step.find(inputs.measurements[0]);
    const double x = inputs.key.empty() ? *step.find(inputs.measurements[1])->value : values.at(inputs.key);
    by_x[x].push_back({x, *y.value, y.uncertainty.value_or(0)});
  }
  if (by_x.size() < 2) return Reading::missing("the sweep changed nothing");
  std::vector<CurvePoint> points;
  for (const auto& [x, repeats] : by_x) {
    CurvePoint& mean = points.emplace_back(CurvePoint{x});
    const auto count = static_cast<double>(repeats.size());
    for (const CurvePoint& point : repeats) {
      mean.y += point.y / count;
      mean.uncertainty = std::hypot(mean.uncertainty, point.uncertainty / count);
    }
  }
  return points;
}

/// `key` is the usual swept key, which `against` overrides.
CheckRecipe sweep_recipe(const CheckTable& check, const std::string& key, size_t least_points,
                         const CurveAnalysis& analyse) {
  const Setting& table = check.keys();
  CheckRecipe recipe{.measurements = check.catalogue(), .refers_to = {table["of"]}};
  SweepInputs inputs{.measurements = {measurement_name(table["of"])}, .least_points = least_points};
  if (table.has("from")) {
    inputs.measurements.push_back(measurement_name(recipe.refers_to.emplace_back(table["from"])));
  } else {
    inputs.key = table.has("against") || key.empty() ? measurement_name(table["against"]) : key;
  }
  for (auto& entry : recipe.measurements) entry.second.across = inputs;
  recipe.across = [inputs, analyse, names = check.full_names()](std::span<const SweptStep> sweep,
                                                                Findings& findings) {
    const auto curve = curve_of(inputs, sweep);
    const auto* points = std::get_if<std::vector<CurvePoint>>(&curve);
    const auto readings =
        points != nullptr ? analyse(*points) : std::vector(names.size(), std::get<Reading>(curve));
    for (size_t i = 0; i < names.size(); ++i) {
      if (!names[i].empty()) findings.add(names[i], readings.at(i));
    }
  };
  return recipe;
}

}  // namespace

CheckRecipe linearity_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"of", "against", "up_to"});
  const double up_to = table.has("up_to") ? in_base_unit(board.resolve(table["up_to"])) : INFINITY;
  check.declare("slope", {});
  check.declare("offset", {});
  check.declare("nonlinearity_pct", {"%"});
  check.declare("saturates_at", {});
  check.declare("saturation_level", {});
  return sweep_recipe(check, "", 3, [up_to](const std::vector<CurvePoint>& points) {
    const CurvePoints linear(points.begin(), std::ranges::upper_bound(points, up_to, {}, &CurvePoint::x));
    if (linear.size() < 3)
      return std::vector(
          5, Reading::unresolved(fmt::format("the sweep has fewer than 3 points up to {:g}", up_to)));
    std::vector<Reading> readings = line_through(linear);
    const bool beyond = linear.size() < points.size();
    const auto saturation =
        beyond ? saturation_of(linear, points)
               : std::vector(2, Reading::unresolved("the sweep has no point beyond 'up_to'"));
    readings.insert(readings.end(), saturation.begin(), saturation.end());
    return readings;
  });
}

CheckRecipe converter_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"of", "against"});
  check.declare("lsb", {});
  check.declare("dnl_lsb", {"LSB"});
  check.declare("inl_lsb", {"LSB"});
  return sweep_recipe(check, "", 3, converter_errors);
}

CheckRecipe gain_steps_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"of", "against"});
  check.declare("ratio", {});
  check.declare("error_pct", {"%"});
  return sweep_recipe(check, "", 2, gain_errors);
}

CheckRecipe frequency_response_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"of", "against", "low_drop", "high_drop"});
  const double low_db = check.positive_or("low_drop", "dB", kHalfPowerDb);
  const double high_db = check.positive_or("high_drop", "dB", kHalfPowerDb);
  check.declare("peak_db", {"dB"});
  check.declare("low_corner_hz", {"Hz"});
  check.declare("high_corner_hz", {"Hz"});
  return sweep_recipe(check, "sine", 2, [=](const std::vector<CurvePoint>& points) {
    return corners_of(points, low_db, high_db);
  });
}

CheckRecipe ambient_rejection_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"of", "against"});
  check.declare("leak_pct", {"%"});
  check.declare("rejection_db", {"dB"});
  // Ambient light is given in percent of the LED's, so the signal is put in percent of what the LED alone
  // gives.
  return sweep_recipe(check, "ambient", 2, [](std::vector<CurvePoint> points) {
    const double scale = 100 / points.front().y;
    if (!std::isfinite(scale)) return std::vector(2, Reading::missing("there is no signal to disturb"));
    for (CurvePoint& point : points) point = {point.x, point.y * scale, point.uncertainty * scale};
    return leak_into(points);
  });
}

CheckRecipe crosstalk_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"of", "from"});
  if (measurement_name(table["of"]) == measurement_name(table["from"]))
    table["from"].refuse("name the other channel here.");
  check.declare("leak_pct", {"%"});
  check.declare("rejection_db", {"dB"});
  return sweep_recipe(check, "", 2, leak_into);
}

}  // namespace oxirig
