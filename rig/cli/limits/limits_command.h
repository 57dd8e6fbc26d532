// `oxirig limits`.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

/// `toolkit` outlives the command.
Command limits_command(const Toolkit& toolkit);

}  // namespace oxirig
