// General checks of digital pins. docs/general-checks.md gives their keys and measurements.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

CheckRecipe pulses_check(const Setting& table, const Board& board);
CheckRecipe sequence_check(const Setting& table, const Board& board);
CheckRecipe window_check(const Setting& table, const Board& board);
CheckRecipe interval_check(const Setting& table, const Board& board);
CheckRecipe interval_pleth_check(const Setting& table, const Board& board);
CheckRecipe led_energy_check(const Setting& table, const Board& board);
CheckRecipe probes_check(const Setting& table, const Board& board);

}  // namespace oxirig
