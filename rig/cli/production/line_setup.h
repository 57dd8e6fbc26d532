// From the options of `serve` and a station file to all that a Line needs.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/cli/toolkit/toolkit.h"
#include "rig/server/line/line.h"

namespace oxirig {

/// Throws InputError.
LineSetup line_setup(const Toolkit& toolkit, const Station& station, const Arguments& arguments);

}  // namespace oxirig
