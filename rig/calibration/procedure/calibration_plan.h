// A plan's [calibration] table, and the part that each of its steps plays.
#pragma once

#include "rig/calibration/fit.h"
#include "rig/calibration/procedure/phantom.h"
#include "rig/sequencer/run.h"

namespace oxirig {

inline constexpr const char* kReadCurveCommand = "read_curve";
inline constexpr const char* kWriteCurveCommand = "write_curve";

struct CalibrationPlan {
  FitOptions fit;
  std::string ratio_measurement;  ///< empty to take R from the board's readings
  double max_arms = 0.5;
  double readback_tolerance = 0.01;
  bool dry_run = false;
  std::string fixed_point;
  std::vector<Step> first_steps;
  std::vector<Step> fit_steps;
  std::vector<Step> verify_steps;
};

/// Nothing for a plan without the table. Throws InputError where the plan, the board and the station could
/// not carry a calibration through.
std::optional<CalibrationPlan> read_calibration_plan(const Job& job, const Phantom& phantom, bool dry_run);

}  // namespace oxirig
