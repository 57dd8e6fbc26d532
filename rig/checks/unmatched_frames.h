// Lines and frames that a user has declared, and that the board never sent.
#pragma once

#include "rig/config/board.h"

namespace oxirig {

/// A warning for each kind with values in the user's own files whose bit is not in `kinds_seen`.
std::vector<std::string> unmatched_frame_warnings(const Board& board, uint64_t kinds_seen);

}  // namespace oxirig
