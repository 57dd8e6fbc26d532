// Checks that watch no signal, but reason from what the others have measured.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// `formula`: a measurement worked out from earlier ones.
CheckRecipe formula_check(const Setting& table, const Board& board);
/// `diagnosis`: likely causes, by which limits a step broke.
CheckRecipe diagnosis_check(const Setting& table, const Board& board);

}  // namespace oxirig
