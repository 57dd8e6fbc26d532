// Why a board's readings are wrong. These causes rank last, as nearly any other fault also spoils the
// readings.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

std::vector<RankedCause> diagnose_readings(const StepRecord& step);
/// The same for a board with another curve than the usual.
std::vector<RankedCause> diagnose_readings_by(const StepRecord& step, const Curve& curve);

}  // namespace oxirig
