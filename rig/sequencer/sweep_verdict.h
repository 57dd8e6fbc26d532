// Judging a sweep as a whole, once its points have run.
#pragma once

#include "rig/sequencer/run.h"

namespace oxirig {

/// A step of the record, named after the sweep, for the `sweep_limits` of its last point.
StepRecord judge_sweep(const Job& job, const Step& last, std::span<const SweptStep> points);

}  // namespace oxirig
