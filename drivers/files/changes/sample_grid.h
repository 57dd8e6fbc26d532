// Recovering an analyzer's sample rate from the times that it exported.
//
// An export gives times to a nanosecond or better, although the analyzer knew them only to a sample. Taking
// those digits at their word would blame a board for what is only sampling.
#pragma once

#include <optional>
#include <span>

#include "drivers/files/changes/changes.h"

namespace oxirig {

/// `edges` are true changes of level, in order of time. Nothing where they are too few, or look exact.
/// `rounded` times may be further from their samples than their last digit suggests.
std::optional<double> infer_sample_rate(std::span<const LevelChange> edges, double tick_hz,
                                        bool rounded = false);

/// The largest power of ten, in ticks, that divides the time between any two of `edges`.
int64_t time_resolution(std::span<const LevelChange> edges);

}  // namespace oxirig
