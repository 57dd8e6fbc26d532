// A plain log of a board's serial port, with the times that it lacks worked out from its frames.
#pragma once

#include "rig/config/board.h"
#include "rig/config/finger.h"
#include "rig/instruments/instruments.h"

namespace oxirig {

struct SerialLog {
  std::vector<TimedBytes> bursts;
  double seconds = 0;
  std::string timed_by;  ///< ends the sentence "Its times are worked out from"
};

/// Nothing unless most of the file is this board's frames, some of them with values. Throws InputError.
std::optional<SerialLog> read_serial_log(const std::string& file, const Board& board, const Finger& finger);

}  // namespace oxirig
