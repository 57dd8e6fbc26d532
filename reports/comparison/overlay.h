// One step's traces, laid over those of the same step in the baseline.
#pragma once

#include "reports/page/plot.h"
#include "rig/record/record.h"

namespace oxirig {

/// A plot for each series that either step has. The pulse starts at any phase, so a plethysmogram shows only
/// the last few beats, with the baseline's slid along in time until they match.
std::vector<Plot> overlay_plots(const StepRecord& before, const StepRecord& after);

}  // namespace oxirig
