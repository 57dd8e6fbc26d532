#include "rig/calibration/fit.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/calibration/regression.h"
#include "rig/calibration/review.h"

namespace oxirig {
namespace {

std::vector<double> distinct_values(const std::vector<CalibrationPoint>& points,
                                    double CalibrationPoint::*field) {
  std::vector<double> values;
  for (const CalibrationPoint& point : points) {
    if (!(std::abs(point.*field) < 1e12 && point.ratio_uncertainty + point.spo2_uncertainty < 1e12)) {
      throw FitRefused(
          fmt::format("{} has a number that is missing or absurdly large. Correct it.", point.label));
    }
    values.push_back(point.*field);
  }
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

/// Evenly through the distinct values of R, so that every stretch has points.
std::vector<double> choose_knots(const std::vector<double>& ratios, size_t count) {
  std::vector<double> knots;
  for (size_t i = 0; i < count; ++i)
    knots.push_back(ratios[(i * (ratios.size() - 1) + (count - 1) / 2) / (count - 1)]);
  return knots;
}

ResponseCurve choose_shape(const std::vector<double>& ratios, size_t levels, const FitOptions& options) {
  ResponseCurve shape{options.model};
  size_t needed = shape.names().size();
  if (options.model == CurveModel::table) {
    const size_t usual =
        levels <= 5 ? std::max<size_t>(levels, 2) : std::clamp<size_t>((levels + 1) / 2, 5, 9);
    needed = !options.knots.empty()   ? options.knots.size()
             : options.knot_count > 0 ? options.knot_count
                                      : usual;
  }
  if (levels < needed) {
    throw FitRefused(fmt::format(
        "too few distinct points: this {} curve needs {} that differ in both R and SpO2, and has {}. "
        "Add points at other saturations.",
        curve_model_name(options.model), needed, levels));
  }
  if (options.model == CurveModel::table)
    shape.knots = options.knots.empty() ? choose_knots(ratios, needed) : options.knots;
  return shape;
}

void refuse_rising(const std::vector<CalibrationPoint>& points) {
  const double slope = regress({}, points, true).curve.slope(0);
  if (std::abs(slope) < 1e-9) throw FitRefused("SpO2 does not change with R. Check the points.");
  if (slope < 0) return;
  throw RisingCurve(
      fmt::format("SpO2 rises with R, by {:.3g} % for each unit, where it must fall. Are red and IR "
                  "swapped? R is red over IR.",
                  slope));
}

void refuse_out_of_bounds(const ResponseCurve& curve, const FitOptions& options) {
  for (const auto& [name, value] : curve.coefficients()) {
    const auto bounds = options.bounds.find(name);
    if (bounds == options.bounds.end()) continue;
    const auto& [low, high] = bounds->second;
    if (value >= low.value_or(value) && value <= high.value_or(value)) continue;
    const bool under = low && value < *low;
    throw FitRefused(
        fmt::format("{} = {:.6g} is {} its bound of {:g}, in {}. So large a correction points to a "
                    "fault, such as a wrong LED or a light leak.",
                    name, value, under ? "below" : "above", under ? *low : *high, curve.equation()));
  }
}

void add_residuals(Fit& fit, const std::vector<CalibrationPoint>& points, const Regression& regression) {
  const std::vector<bool> outliers = find_outliers(regression);
  double mean = 0;
  for (const CalibrationPoint& point : points) mean += point.spo2 / static_cast<double>(points.size());
  double left = 0;
  double total = 0;
  std::vector<ReadingPair> pairs;
  for (size_t i = 0; i < points.size(); ++i) {
    const double residual = regression.residual(i);
    fit.points.push_back({points[i], points[i].spo2 - residual, residual, outliers[i]});
    pairs.push_back({points[i].label, points[i].spo2, fit.points.back().fitted});
    left += residual * residual;
    total += std::pow(points[i].spo2 - mean, 2);
  }
  fit.accuracy = accuracy_of(std::move(pairs));
  fit.r_squared = 1 - left / total;
  if (fit.degrees_of_freedom > 0)
    fit.residual_sd = std::sqrt(left / static_cast<double>(fit.degrees_of_freedom));
  if (regression.stated) fit.chi_square = regression.solution.chi_square;
}

}  // namespace

Fit fit_curve(const std::vector<CalibrationPoint>& points, const FitOptions& options) {
  if (points.size() > kMaxFitPoints) {
    throw FitRefused(fmt::format("there are {} points, and the limit is {}. Average them first.",
                                 points.size(), kMaxFitPoints));
  }
  const std::vector<double> ratios = distinct_values(points, &CalibrationPoint::ratio);
  // Repeats at one saturation differ in R by noise alone, which says nothing about the curve's shape.
  const size_t levels = std::min(ratios.size(), distinct_values(points, &CalibrationPoint::spo2).size());
  const ResponseCurve shape = choose_shape(ratios, levels, options);
  if (options.oximetry) refuse_rising(points);
  const Regression regression = regress(shape, points, options.pool_uncertainties);
  refuse_out_of_bounds(regression.curve, options);

  Fit fit{.curve = regression.curve,
          .degrees_of_freedom = regression.degrees_of_freedom(),
          .ratio_min = ratios.front(),
          .ratio_max = ratios.back()};
  for (const std::string& name : fit.curve.names())
    fit.terms.push_back({name, fit.curve.values[fit.terms.size()]});
  add_residuals(fit, points, regression);
  add_uncertainty(fit, regression, options);
  review_fit(fit, regression, options);
  return fit;
}

}  // namespace oxirig
