// oxirig init: a folder of the user's own board, plan and station files.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

Command init_command();

}  // namespace oxirig
