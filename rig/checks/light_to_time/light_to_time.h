// The check for boards whose LED pulses are as long as their counts.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// "light-to-time": needs the pins `red` and `ir`, and uses `charge` and the frames' counts where they are
/// there.
CheckRecipe light_to_time_check(const Setting& table, const Board& board);

/// Finds the pair of witnesses that disagree. `slot_clocks` is the count at which the counter runs out.
std::vector<RankedCause> diagnose_light_to_time(const StepRecord& step, double slot_clocks,
                                                double nominal_slot_s);

}  // namespace oxirig
