// The three kinds of curve from R to SpO2. Each is a weighted sum of fixed functions of R.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oxirig {

enum class CurveModel {
  linear,     ///< a - b R
  quadratic,  ///< a - b R + c R^2
  table,      ///< s1, s2... at the knots, joined by straight lines that go on past the ends
};

/// In the order of CurveModel.
std::vector<std::string> curve_model_names();
std::string curve_model_name(CurveModel model);
std::optional<CurveModel> parse_curve_model(std::string_view name);

/// By name, as a board's commands carry them.
using Coefficients = std::map<std::string, double>;

struct ResponseCurve {
  CurveModel model = CurveModel::linear;
  std::vector<double> knots;   ///< a table's values of R, rising
  std::vector<double> values;  ///< in the order of names()

  std::vector<std::string> names() const;
  Coefficients coefficients() const;
  /// What each coefficient is multiplied by at `ratio`.
  std::vector<double> basis(double ratio) const;
  double spo2(double ratio) const;
  double slope(double ratio) const;
  /// The R where the curve falls through `spo2_pct`; NaN if it never does.
  double ratio(double spo2_pct) const;
  /// "SpO2 = 110 - 25 R"
  std::string equation() const;
};

/// "a = 110, b = 25"
std::string describe_coefficients(const Coefficients& coefficients);

}  // namespace oxirig
