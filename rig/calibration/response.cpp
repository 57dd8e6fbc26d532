#include "rig/calibration/response.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rig/base/text.h"

namespace oxirig {

std::vector<std::string> curve_model_names() { return {"linear", "quadratic", "table"}; }

std::string curve_model_name(CurveModel model) { return curve_model_names()[static_cast<size_t>(model)]; }

std::optional<CurveModel> parse_curve_model(std::string_view name) {
  for (const CurveModel model : {CurveModel::linear, CurveModel::quadratic, CurveModel::table}) {
    if (name == curve_model_name(model)) return model;
  }
  return std::nullopt;
}

std::vector<std::string> ResponseCurve::names() const {
  if (model == CurveModel::linear) return {"a", "b"};
  if (model == CurveModel::quadratic) return {"a", "b", "c"};
  std::vector<std::string> result;
  for (size_t i = 1; i <= knots.size(); ++i) result.push_back(fmt::format("s{}", i));
  return result;
}

Coefficients ResponseCurve::coefficients() const {
  Coefficients result;
  for (const std::string& name : names()) result.emplace(name, values.at(result.size()));
  return result;
}

std::vector<double> ResponseCurve::basis(double ratio) const {
  if (model == CurveModel::linear) return {1, -ratio};
  if (model == CurveModel::quadratic) return {1, -ratio, ratio * ratio};
  const auto right =
      static_cast<size_t>(std::upper_bound(knots.begin() + 1, knots.end() - 1, ratio) - knots.begin());
  std::vector<double> weights(knots.size());
  weights[right] = (ratio - knots[right - 1]) / (knots[right] - knots[right - 1]);
  weights[right - 1] = 1 - weights[right];
  return weights;
}

double ResponseCurve::spo2(double ratio) const {
  const std::vector<double> weights = basis(ratio);
  return std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0);
}

double ResponseCurve::slope(double ratio) const {
  if (model == CurveModel::linear) return -values[1];
  if (model == CurveModel::quadratic) return 2 * values[2] * ratio - values[1];
  const double step = (knots.back() - knots.front()) * 1e-6;
  return (spo2(ratio + step) - spo2(ratio - step)) / (2 * step);
}

double ResponseCurve::ratio(double spo2_pct) const {
  if (model == CurveModel::table) {
    size_t right = 1;
    while (right + 1 < knots.size() && values[right] > spo2_pct) ++right;
    const double fall = values[right - 1] - values[right];
    if (!(fall > 0)) return NAN;
    return knots[right - 1] + (values[right - 1] - spo2_pct) / fall * (knots[right] - knots[right - 1]);
  }
  // The root of c R^2 - b R + (a - SpO2) on the falling branch, in the form that stays exact as c nears 0.
  const double above = values[0] - spo2_pct;
  const double c = model == CurveModel::quadratic ? values[2] : 0;
  const double root = 2 * above / (values[1] + std::sqrt(values[1] * values[1] - 4 * c * above));
  return std::isfinite(root) ? root : NAN;
}

std::string ResponseCurve::equation() const {
  if (model == CurveModel::table) return fmt::format("SpO2 from a table of {} knots", knots.size());
  const auto term = [](double factor, const char* power) {
    return fmt::format(" {} {:.6g} {}", factor < 0 ? '-' : '+', std::abs(factor), power);
  };
  return fmt::format("SpO2 = {:.6g}", values[0]) + term(-values[1], "R") +
         (model == CurveModel::quadratic ? term(values[2], "R\u00B2") : "");
}

std::string describe_coefficients(const Coefficients& coefficients) {
  std::vector<std::string> names = names_of(coefficients);
  std::stable_sort(names.begin(), names.end(),
                   [](const auto& a, const auto& b) { return a.size() < b.size(); });
  for (std::string& name : names) name = fmt::format("{} = {:.8g}", name, coefficients.at(name));
  return join(names);
}

}  // namespace oxirig
