// Levelling from end to end: the only place where a station's levels are written.
#pragma once

#include "drivers/stimulus/levelled_stimulus.h"
#include "rig/sequencer/run.h"

namespace oxirig {

struct LevelledStation {
  Levelling levelling;
  bool marginal = false;  ///< the reference board then passes only marginally
};

/// Finds the levels on the board that `options.heading` names, proves them with the whole plan, and stores
/// them. `stimulus` is the bench's. `afresh` accepts another reference board, or levels far from the last.
/// Whatever it throws, nothing has been stored.
LevelledStation level_station(const Job& job, Bench& bench, LevelledStimulus& stimulus,
                              const RunOptions& options, bool afresh);

}  // namespace oxirig
