// The commands that read stored results, or send them on.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

Command history_command();
Command stats_command();
Command sync_command();
Command grr_command();

}  // namespace oxirig
