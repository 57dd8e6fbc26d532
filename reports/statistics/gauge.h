// Gauge repeatability and reproducibility by the ANOVA method of AIAG's Measurement Systems Analysis.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace oxirig {

inline constexpr double kPoolingAlpha = 0.25;

struct GaugeReading {
  std::string part;
  std::string appraiser;
  double value = 0;
};

struct AnovaRow {
  std::string source;
  double degrees = 0;
  double sum_of_squares = 0;
  std::optional<double> f;
  std::optional<double> p;

  double mean_square() const { return degrees > 0 ? sum_of_squares / degrees : 0; }
};

/// The variations are standard deviations, in the unit of the readings.
struct GaugeStudy {
  size_t parts = 0;
  size_t appraisers = 0;
  size_t trials = 0;
  std::vector<AnovaRow> anova;  ///< of the full model, before any pooling
  bool interaction_pooled = false;
  double ev = 0;  ///< repeatability
  double av = 0;  ///< reproducibility
  double interaction = 0;
  double grr = 0;
  double pv = 0;
  double tv = 0;
  double percent_grr = 0;
  std::optional<double> ndc;  ///< distinct categories, rounded down; empty where the gauge shows no variation
  std::vector<std::string> warnings;

  /// Six standard deviations of the gauge against the width between the limits.
  double percent_of_tolerance(double tolerance) const { return 600 * grr / tolerance; }
};

/// Every appraiser must have measured every part equally often, and at least twice. The interaction is pooled
/// with repeatability where its p-value is above `alpha`. Throws InputError, naming `source`.
GaugeStudy study_gauge(const std::vector<GaugeReading>& readings, const std::string& source,
                       double alpha = kPoolingAlpha);

/// AIAG's guideline: "acceptable" under 10 %, "marginal" up to 30 %, and otherwise "unacceptable".
std::string gauge_rating(double percent_grr);

}  // namespace oxirig
