// The curve that a board holds, found from outside: its readings against the R that the rig measures.
#pragma once

#include "rig/calibration/fit.h"
#include "rig/record/record.h"

namespace oxirig {

/// A line, or a quadratic where the readings clearly bend. Nothing if too few steps have both.
std::optional<ResponseCurve> find_held_curve(const std::vector<StepRecord>& steps);

/// "SpO2 = 94.85 + 30.35 R - 45.06 R^2"
std::string curve_equation(const ResponseCurve& curve);

}  // namespace oxirig
