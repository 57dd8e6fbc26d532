// Under which conditions a new curve was proved. It says nothing of any others.
#pragma once

#include <string>
#include <vector>

#include "rig/record/record.h"

namespace oxirig {

/// One sentence, from the steps that verified the curve.
std::string verified_conditions(const std::vector<StepRecord>& steps);
/// A sentence for each of a resting pulse and a second light level that those steps leave out.
std::vector<std::string> unverified_conditions(const std::vector<StepRecord>& steps);

}  // namespace oxirig
