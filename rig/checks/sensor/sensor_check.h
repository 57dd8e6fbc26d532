// The check of a sensor chip on its bus.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// "sensor": the chip's settings and raw samples, the health of its bus, and the samples that the UART
/// repeats.
CheckRecipe sensor_check(const Setting& table, const Board& board);

}  // namespace oxirig
