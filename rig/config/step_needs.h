// The keys by which a step gives the board a curve, and says what is to happen where it cannot run.
#pragma once

#include "rig/config/plan.h"

namespace oxirig {

/// Reads `optional`, `if_unanswered`, `curve` and `damage_memory` of `step.table`. Throws InputError where
/// the board lacks what a step needs that is not optional.
void read_step_needs(const Board& board, Step& step);

}  // namespace oxirig
