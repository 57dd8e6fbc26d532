// The weighted regression under a fit, and the tests of its residuals.
#pragma once

#include "rig/calibration/fit.h"
#include "rig/calibration/numerics.h"

namespace oxirig {

struct Regression {
  ResponseCurve curve;
  numerics::Matrix design;
  numerics::Vector ratios;
  numerics::Vector y;
  numerics::Vector variances;  ///< of each point, in SpO2; all 1 unless `stated`
  bool stated = false;
  numerics::Solution solution;

  size_t degrees_of_freedom() const { return y.size() - solution.free_values; }
  double residual(size_t i) const { return y[i] - numerics::dot(design[i], solution.values); }
};

/// Fits the values of `shape`. R's uncertainty counts through the curve's slope. Throws FitRefused.
Regression regress(const ResponseCurve& shape, const std::vector<CalibrationPoint>& points, bool pool);

/// Whether each point is further from the curve through the others than chance explains.
std::vector<bool> find_outliers(const Regression& regression);

/// How far, at most, a curve with one more power of R departs from this one, where that is more than chance.
std::optional<double> find_bend(const Regression& regression);

/// Adds the standard errors, covariance and band to a fit that has its curve and its range.
void add_uncertainty(Fit& fit, const Regression& regression, const FitOptions& options);

}  // namespace oxirig
