// Finding the levels at which a known good board lands in the middle of its count windows.
#pragma once

#include "drivers/stimulus/levelled_stimulus.h"
#include "rig/sequencer/run.h"

namespace oxirig {

/// The step to level on: of those with windows for all four counts, the one whose pulse fills them most.
/// Throws InputError if there is none.
const Step& levelling_step(const Plan& plan);

/// Whether there is such a step.
bool can_be_levelled(const Plan& plan);

/// Tries levels until the counts are centred, and leaves `stimulus` at those. Returns the counts.
/// Throws RigError if the stimulus cannot get there.
std::map<std::string, double> find_levels(Session& session, LevelledStimulus& stimulus, const Step& step);

}  // namespace oxirig
