// A board file's [sensor] and [memory] tables.
#pragma once

#include "rig/config/board.h"

namespace oxirig {

/// `board` has its pins already.
Sensor parse_sensor(const Setting& table, const Board& board);

/// Gives `board` these variables in place of whatever its UART sends.
void read_through_memory(const Setting& table, Board& board);

}  // namespace oxirig
