// The commands for building and keeping a real station. `toolkit` outlives them.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

Command capture_command();
Command doctor_command(const Toolkit& toolkit);
Command level_command(const Toolkit& toolkit);
Command bench_serve_command(const Toolkit& toolkit);

}  // namespace oxirig
