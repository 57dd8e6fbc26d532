// One board's calibration, from reading its old coefficients to proving the new ones or putting the old back.
#pragma once

#include "rig/calibration/procedure/calibration_plan.h"

namespace oxirig {

/// However it ends, the record's "calibration" section says what the board holds. Unless this is a dry run,
/// the record can pass only if that is the new coefficients, verified.
void calibrate(Session& session, const CalibrationPlan& plan);

}  // namespace oxirig
