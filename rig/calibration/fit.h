// Fitting a curve to points of R and SpO2, with its uncertainty. docs/calibration.md gives the method.
#pragma once

#include <limits>
#include <stdexcept>

#include "rig/calibration/accuracy.h"
#include "rig/calibration/response.h"

namespace oxirig {

constexpr size_t kMaxFitPoints = 200'000;
constexpr size_t kMaxKnots = 64;

/// Uncertainties are standard ones (k = 1), and 0 where they are not known.
struct CalibrationPoint {
  std::string label;  ///< a step's name, or "line 7"
  double ratio = 0;
  double spo2 = 0;
  double ratio_uncertainty = 0;
  double spo2_uncertainty = 0;
};

struct CoefficientBounds {
  std::optional<double> low;
  std::optional<double> high;
};

struct FitOptions {
  CurveModel model = CurveModel::linear;
  std::vector<double> knots;  ///< for a table; chosen from the points where empty
  size_t knot_count = 0;      ///< how many to choose; 0 leaves that open too
  std::map<std::string, CoefficientBounds> bounds;
  double use_low_pct = 70;  ///< the range of SpO2 in which the curve will be used
  double use_high_pct = 100;
  /// Errors of the phantom, which all points share and no scatter shows.
  double phantom_spo2_uncertainty = 0;
  double phantom_ratio_uncertainty = 0;  ///< a fraction of R
  std::string phantom_optics;            ///< "transmission", "reflectance", or empty where unknown
  std::string board_optics;
  /// For uncertainties that come from a few beats each: too rough as weights, so all points get their rms.
  bool pool_uncertainties = false;
  /// False fits any x and y, with none of the refusals and warnings that belong to oximetry.
  bool oximetry = true;
};

struct FittedPoint {
  CalibrationPoint point;
  double fitted = 0;
  double residual = 0;  ///< the point's SpO2 minus the curve's
  bool outlier = false;
};

struct FitTerm {
  std::string name;
  double value = 0;
  std::optional<double> standard_error;  ///< empty where nothing shows how large errors are
  std::optional<double> low;             ///< of the 95 % interval
  std::optional<double> high;
};

/// Half-widths at 95 %: for the curve itself, and for one new point.
struct BandPoint {
  double ratio = 0;
  double spo2 = 0;
  double confidence = 0;
  double prediction = 0;
};

struct Fit {
  ResponseCurve curve;
  std::vector<FitTerm> terms;
  std::vector<std::vector<double>> covariance;  ///< of the terms; empty with their standard errors
  size_t degrees_of_freedom = 0;
  std::optional<double> residual_sd;
  double r_squared = 0;
  std::optional<double> chi_square;  ///< against the stated uncertainties
  double ratio_min = 0;
  double ratio_max = 0;
  std::vector<FittedPoint> points;
  std::vector<BandPoint> band;
  Accuracy accuracy;       ///< of the curve at its own points
  bool model_fits = true;  ///< false where the residuals have a shape
  std::vector<std::string> warnings;
};

/// The points give no curve that means anything.
class FitRefused : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The refusal that FitOptions::oximetry lifts for data of another kind.
class RisingCurve : public FitRefused {
 public:
  using FitRefused::FitRefused;
};

/// Every point takes part, outliers too. Throws FitRefused.
Fit fit_curve(const std::vector<CalibrationPoint>& points, const FitOptions& options = {});

}  // namespace oxirig
