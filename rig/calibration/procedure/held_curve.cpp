#include "rig/calibration/procedure/held_curve.h"

#include <fmt/core.h>

#include <cmath>

#include "rig/calibration/regression.h"

namespace oxirig {
namespace {

double rms_about(const Regression& regression) {
  double squares = 0;
  for (size_t i = 0; i < regression.y.size(); ++i) squares += std::pow(regression.residual(i), 2);
  return std::sqrt(squares / static_cast<double>(regression.degrees_of_freedom()));
}

}  // namespace

std::optional<ResponseCurve> find_held_curve(const std::vector<StepRecord>& steps) {
  constexpr size_t kLeastPoints = 5;
  /// Readings that are rounded to whole numbers scatter by this much about any curve.
  constexpr double kRoundingRms = 0.29;
  std::vector<CalibrationPoint> points;
  for (const StepRecord& step : steps) {
    const Measurement* ratio = step.find("ratio");
    const Measurement* reading = step.find("reported_spo2");
    // Most boards stop at 100 %.
    if (ratio != nullptr && reading != nullptr && ratio->value && reading->value && *reading->value < 99.95)
      points.push_back({step.name, *ratio->value, *reading->value});
  }
  if (points.size() < kLeastPoints) return std::nullopt;
  try {
    const Regression line = regress({CurveModel::linear}, points, true);
    const Regression bent = regress({CurveModel::quadratic}, points, true);
    return (rms_about(line) > std::max(kRoundingRms, 2 * rms_about(bent)) ? bent : line).curve;
  } catch (const FitRefused&) {
    return std::nullopt;
  }
}

std::string curve_equation(const ResponseCurve& curve) {
  const auto term = [](double value, const char* power) {
    return fmt::format(" {} {:.2f} {}", value < 0 ? '-' : '+', std::abs(value), power);
  };
  return fmt::format("SpO2 = {:.2f}", curve.values.at(0)) + term(-curve.values.at(1), "R") +
         (curve.values.size() > 2 ? term(curve.values[2], "R^2") : "");
}

}  // namespace oxirig
