#include "rig/calibration/regression.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace oxirig {
namespace {

/// In % SpO2. A departure below this is of no account, however sure it is.
constexpr double kNegligibleSpo2 = 0.1;

void solve(Regression& regression) {
  const auto solver =
      regression.curve.model == CurveModel::table ? numerics::falling_least_squares : numerics::least_squares;
  const auto solution = solver(regression.design, regression.y, regression.variances);
  if (!solution) {
    throw FitRefused(regression.curve.model == CurveModel::table
                         ? "some knots have no points near them. Use fewer knots, or add points."
                         : "the values of R are too close together to fix a curve. Spread the points out.");
  }
  regression.solution = *solution;
  regression.curve.values = solution->values;
}

/// False, and no change, where no point has an uncertainty.
bool take_stated_variances(Regression& regression, const std::vector<CalibrationPoint>& points, bool pool) {
  numerics::Vector variances;
  double least = HUGE_VAL;
  for (const CalibrationPoint& point : points) {
    variances.push_back(std::pow(point.spo2_uncertainty, 2) +
                        std::pow(regression.curve.slope(point.ratio) * point.ratio_uncertainty, 2));
    if (variances.back() > 1e-20) least = std::min(least, variances.back());
  }
  if (!std::isfinite(least)) return false;
  const double mean =
      std::accumulate(variances.begin(), variances.end(), 0.0) / static_cast<double>(points.size());
  for (double& variance : variances) variance = pool ? mean : std::max(variance, least);
  regression.variances = variances;
  return true;
}

}  // namespace

Regression regress(const ResponseCurve& shape, const std::vector<CalibrationPoint>& points, bool pool) {
  Regression regression{.curve = shape, .variances = numerics::Vector(points.size(), 1)};
  for (const CalibrationPoint& point : points) {
    regression.design.push_back(shape.basis(point.ratio));
    regression.ratios.push_back(point.ratio);
    regression.y.push_back(point.spo2);
  }
  solve(regression);
  // The weights depend on the slope, and hardly on anything else, so a few rounds settle them.
  for (int round = 0; round < 3 && take_stated_variances(regression, points, pool); ++round) {
    regression.stated = true;
    solve(regression);
  }
  return regression;
}

// Externally studentised residuals, at 5 % for all points together (Bonferroni).
std::vector<bool> find_outliers(const Regression& regression) {
  const size_t count = regression.y.size();
  std::vector<bool> outliers(count);
  if (regression.degrees_of_freedom() < 2) return outliers;
  const auto others = static_cast<double>(regression.degrees_of_freedom() - 1);
  for (size_t i = 0; i < count; ++i) {
    const numerics::Vector& row = regression.design[i];
    const double left =
        regression.variances[i] - numerics::dot(row, numerics::multiply(regression.solution.covariance, row));
    const double residual = regression.residual(i);
    if (std::abs(residual) < kNegligibleSpo2 || left < regression.variances[i] * 1e-9) continue;
    const double own = residual * residual / left;
    const double scatter = std::max((regression.solution.chi_square - own) / others, 1e-300);
    const bool beyond_stated = !regression.stated || own > 4;
    outliers[i] = own / scatter > 4 && beyond_stated &&
                  numerics::t_chance(std::sqrt(own / scatter), others) * static_cast<double>(count) < 0.05;
  }
  return outliers;
}

std::optional<double> find_bend(const Regression& regression) {
  if (regression.degrees_of_freedom() < 2) return std::nullopt;
  numerics::Matrix design = regression.design;
  const int power = regression.curve.model == CurveModel::quadratic ? 3 : 2;
  for (size_t i = 0; i < design.size(); ++i) design[i].push_back(std::pow(regression.ratios[i], power));
  const auto richer = numerics::least_squares(design, regression.y, regression.variances);
  if (!richer || design.size() <= richer->free_values) return std::nullopt;
  const auto left = static_cast<double>(design.size() - richer->free_values);
  const double gain = regression.solution.chi_square - richer->chi_square;
  if (numerics::f_chance(gain / std::max(richer->chi_square / left, 1e-300), 1, left) > 0.01)
    return std::nullopt;
  double furthest = 0;
  for (size_t i = 0; i < design.size(); ++i) {
    furthest = std::max(furthest, std::abs(numerics::dot(design[i], richer->values) -
                                           numerics::dot(regression.design[i], regression.solution.values)));
  }
  return furthest > 2.5 * kNegligibleSpo2 ? std::optional(furthest) : std::nullopt;
}

}  // namespace oxirig
