// From the steps of a sweep to points of a fit: R as the board itself computes it.
#pragma once

#include "rig/calibration/fit.h"
#include "rig/record/record.h"

namespace oxirig {

/// A board's reading, run backwards through its curve `held`, is its own R, whatever filter or definition its
/// firmware has. A reading at either end of the scale may be clamped, and says nothing; there the rig's R
/// stands in, shifted by what separates the two at the nearest steps. Steps that give neither are named in
/// `warnings`.
std::vector<CalibrationPoint> points_from_readings(const std::vector<StepRecord>& steps,
                                                   const ResponseCurve& held,
                                                   std::vector<std::string>& warnings);
std::vector<CalibrationPoint> points_from_measurement(const std::vector<StepRecord>& steps,
                                                      const std::string& name,
                                                      std::vector<std::string>& warnings);

/// The board's SpO2 against the stimulus's, for each step that has both.
std::vector<ReadingPair> reading_pairs(const std::vector<StepRecord>& steps);

}  // namespace oxirig
