// The pins around a step's first violation, cut from its capture.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// Reads `capture` as far as it must. A failure with no moment of its own shows the start of the step.
/// Nothing comes back for a step without a failed measurement, or a capture that does not reach that far.
std::optional<TimingDiagram> timing_diagram(const StepRecord& step, const Board& board,
                                            const Conditions& conditions, CaptureSource& capture);

}  // namespace oxirig
