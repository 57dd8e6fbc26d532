// `oxirig serve`: a station as a page, an HTTP API, or a loop in the terminal.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

Command serve_command(const Toolkit& toolkit);

}  // namespace oxirig
