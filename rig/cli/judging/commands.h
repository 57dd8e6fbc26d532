// The commands that judge a board, a capture or a plan.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

/// `toolkit` outlives each command.
Command run_command(const Toolkit& toolkit);
Command analyze_command(const Toolkit& toolkit);
Command coverage_command(const Toolkit& toolkit);
Command ppg_command();

}  // namespace oxirig
