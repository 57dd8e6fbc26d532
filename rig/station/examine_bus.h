// The doctor's look at a sensor chip's bus.
#pragma once

#include "rig/station/examination.h"

namespace oxirig {

/// A problem if the analyzer is too slow for the bus at all.
std::optional<DoctorNote> too_slow_for_bus(const Board& board, const Sighting& sighting);

/// How many samples the bus gives, with the pins where `sighting` has them.
uint64_t samples_on_bus(const Board& board, const Sighting& sighting);

/// What passes on the bus, with the pins where `sighting` has them.
DoctorNote describe_bus(const Board& board, const Sighting& sighting);

}  // namespace oxirig
