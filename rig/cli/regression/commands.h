// The commands that work on the stored records of nightly runs.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

Command compare_command();
Command merge_command();

}  // namespace oxirig
