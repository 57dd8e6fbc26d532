// A fit's uncertainty has three parts: what the points state, any scatter beyond that, and the phantom's
// error.
#include <cmath>
#include <numeric>

#include "rig/calibration/regression.h"

namespace oxirig {
namespace {

using numerics::dot;
using numerics::multiply;
using numerics::Vector;

class UncertaintyBudget {
 public:
  UncertaintyBudget(const Regression& regression, const FitOptions& options)
      : regression_(regression), degrees_(static_cast<double>(regression.degrees_of_freedom())) {
    const double scatter = degrees_ > 0 ? regression.solution.chi_square / degrees_ : 0;
    stated_ = regression.stated ? 1 : 0;
    excess_ = std::fmax(scatter - stated_, 0);
    Vector offset(regression.y.size(), options.phantom_spo2_uncertainty);
    Vector stretch;
    for (const double ratio : regression.ratios) {
      stretch.push_back(regression.curve.slope(ratio) * ratio * options.phantom_ratio_uncertainty);
    }
    shared_ = {coefficient_shift(offset), coefficient_shift(stretch)};
  }

  /// Between two sums of the coefficients, each given by its weights.
  double covariance(const Vector& a, const Vector& b) const {
    double sum = (stated_ + excess_) * dot(a, multiply(regression_.solution.covariance, b));
    for (const Vector& shift : shared_) sum += dot(a, shift) * dot(b, shift);
    return sum;
  }

  /// At 95 %, for such a sum plus a new point's error. Only the excess is estimated from the residuals, so
  /// the degrees of freedom are Welch and Satterthwaite's.
  double half_width(const Vector& weights, double point_variance = 0) const {
    const double total = covariance(weights, weights) + (stated_ + excess_) * point_variance;
    const double estimated =
        excess_ * (dot(weights, multiply(regression_.solution.covariance, weights)) + point_variance);
    const double degrees = estimated > 0 ? degrees_ * std::pow(total / estimated, 2) : HUGE_VAL;
    return numerics::coverage_factor(degrees) * std::sqrt(total);
  }

 private:
  /// How the coefficients move when each point's SpO2 moves by `moves`.
  Vector coefficient_shift(const Vector& moves) const {
    Vector pull(regression_.solution.values.size());
    for (size_t i = 0; i < moves.size(); ++i) {
      for (size_t j = 0; j < pull.size(); ++j)
        pull[j] += regression_.design[i][j] * moves[i] / regression_.variances[i];
    }
    return multiply(regression_.solution.covariance, pull);
  }

  const Regression& regression_;
  double degrees_;
  double stated_ = 0;  ///< these two are multiples of the regression's variances
  double excess_ = 0;
  std::vector<Vector> shared_;
};

}  // namespace

void add_uncertainty(Fit& fit, const Regression& regression, const FitOptions& options) {
  if (regression.degrees_of_freedom() == 0 && !regression.stated) return;
  const UncertaintyBudget budget(regression, options);
  const auto only = [&](size_t term) {
    Vector weights(fit.terms.size());
    weights[term] = 1;
    return weights;
  };
  for (size_t i = 0; i < fit.terms.size(); ++i) {
    Vector& row = fit.covariance.emplace_back();
    for (size_t j = 0; j < fit.terms.size(); ++j) row.push_back(budget.covariance(only(i), only(j)));
    FitTerm& term = fit.terms[i];
    term.standard_error = std::sqrt(row[i]);
    term.low = term.value - budget.half_width(only(i));
    term.high = term.value + budget.half_width(only(i));
  }
  constexpr int kBandSteps = 40;
  const double typical = std::accumulate(regression.variances.begin(), regression.variances.end(), 0.0) /
                         static_cast<double>(regression.variances.size());
  for (int step = 0; step <= kBandSteps; ++step) {
    const double ratio = std::lerp(fit.ratio_min, fit.ratio_max, static_cast<double>(step) / kBandSteps);
    const Vector weights = fit.curve.basis(ratio);
    fit.band.push_back(
        {ratio, fit.curve.spo2(ratio), budget.half_width(weights), budget.half_width(weights, typical)});
  }
}

}  // namespace oxirig
