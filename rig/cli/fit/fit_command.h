// oxirig fit: a curve from a table of points, or from the records of many boards.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

Command fit_command();

}  // namespace oxirig
