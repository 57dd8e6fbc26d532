// Asking the operator a step's question, or running its program, and judging what comes back.
#pragma once

#include "rig/sequencer/run.h"

namespace oxirig {

/// Throws InputError where the step's program is wrongly written, or missing.
void check_outside_step(const Step& step);

/// Sets the measurements and the outcome. Throws RigError where nobody answers or the program fails, and
/// Aborted.
void judge_outside_step(const Step& step, const Record& record, const RunOptions& options,
                        StepRecord& result);

}  // namespace oxirig
