// The commands that make a line fit for an audit, and the one that checks it.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

Command verify_command();
Command approve_command(const Toolkit& toolkit);
Command badge_command();

}  // namespace oxirig
