// The commands that look into a stored capture without judging it.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

Command inspect_command();
Command decode_command();

}  // namespace oxirig
