// From the options of `serve` and a station file to all that a Line needs.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/line/line.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

/// Throws InputError.
LineSetup line_setup(const Toolkit& toolkit, const Station& station, const Arguments& arguments);

}  // namespace oxirig
