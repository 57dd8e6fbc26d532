// General checks of a signal that has a size: an analog pin, a field of the frames, or the width of pulses.
// docs/general-checks.md gives their keys and measurements.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

CheckRecipe level_check(const Setting& table, const Board& board);
CheckRecipe snr_check(const Setting& table, const Board& board);
CheckRecipe dynamic_range_check(const Setting& table, const Board& board);
CheckRecipe tone_check(const Setting& table, const Board& board);
CheckRecipe step_response_check(const Setting& table, const Board& board);
CheckRecipe peaks_check(const Setting& table, const Board& board);
CheckRecipe tracking_check(const Setting& table, const Board& board);
CheckRecipe droop_check(const Setting& table, const Board& board);

}  // namespace oxirig
