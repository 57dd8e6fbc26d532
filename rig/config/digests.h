// Hashes of what a plan and a board file ask for, whatever their comments, order of keys, units and division
// into files.
#pragma once

#include "rig/config/plan.h"

namespace oxirig {

/// Of the steps and limits in force. The plan's name, revision and descriptions do not count.
std::string plan_sha256(const Plan& plan);
/// Of how the board is measured: its pins, checks, commands and protocol.
std::string board_sha256(const Board& board);

}  // namespace oxirig
