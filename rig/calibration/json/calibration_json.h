// Fits and calibrations as JSON. docs/calibration.md lists the fields.
#pragma once

#include "rig/calibration/calibration.h"
#include "rig/calibration/fixed_point.h"
#include "rig/calibration/lot.h"

namespace oxirig {

std::string calibration_to_json(const Calibration& calibration);
/// Throws InputError, naming `source`.
Calibration calibration_from_json(std::string_view json, const std::string& source);

/// All that `oxirig fit` finds.
struct FitResult {
  std::string source;  ///< what the points came from
  bool simulated = false;
  Fit fit;
  std::optional<Lot> lot;
  std::optional<FixedCurve> fixed;
  std::string columns;  ///< which of a table's were read, for a person to check
};

std::string fit_to_json(const FitResult& result);

}  // namespace oxirig
