// The oxirig program as a function, for a main() that adds checks or drivers of its own.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

/// Every command, in the order of --help. `toolkit` outlives them.
std::vector<Command> standard_commands(const Toolkit& toolkit);

/// Runs one command line and returns its exit code.
int run_program(const Toolkit& toolkit, int argc, const char* const* argv);

}  // namespace oxirig
