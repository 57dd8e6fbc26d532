// Why a board with a sensor chip has failed. Stimulus against bus points to the chip or its optics, and bus
// against UART to the firmware.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

std::vector<RankedCause> diagnose_sensor(const StepRecord& step, const Board& board);

}  // namespace oxirig
