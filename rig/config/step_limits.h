// Which limits apply to a step's points, and which to its sweep as a whole.
#pragma once

#include "rig/config/limit.h"

namespace oxirig {

/// What a step's `common_limits` keeps of the plan's: all by default, none for false, or those that it lists.
Limits kept_common_limits(const Setting& step, const Limits& common);

/// Moves the limits on measurements across a sweep out of `limits`. Refuses one that the step could not
/// decide.
Limits take_sweep_limits(const Setting& step, const Catalogue& catalogue, Limits& limits);

/// `limits` is a plan's own table, whose names are known to be in `catalogue`.
void refuse_common_sweep_limits(const Setting& limits, const Catalogue& catalogue);

}  // namespace oxirig
