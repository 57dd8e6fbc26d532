// Why counts leave their windows: each cause predicts the two levels, R and the perfusion, and the best fit
// is named.
#pragma once

#include <optional>

#include "rig/checks/check.h"

namespace oxirig {

struct LevelCause {
  RankedCause ranked;
  bool explains_the_rest = false;  ///< whatever is wrong with R or the noise follows from it
};

/// Nothing where the counts keep to their windows.
std::optional<LevelCause> level_cause(const StepRecord& step);

}  // namespace oxirig
