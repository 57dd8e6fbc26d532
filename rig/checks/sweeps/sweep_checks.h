// General checks that look across the points of a sweep. docs/general-checks.md gives their keys.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

CheckRecipe linearity_check(const Setting& table, const Board& board);
CheckRecipe converter_check(const Setting& table, const Board& board);
CheckRecipe gain_steps_check(const Setting& table, const Board& board);
CheckRecipe frequency_response_check(const Setting& table, const Board& board);
CheckRecipe ambient_rejection_check(const Setting& table, const Board& board);
CheckRecipe crosstalk_check(const Setting& table, const Board& board);

}  // namespace oxirig
