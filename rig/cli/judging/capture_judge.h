// The verdict on a stored capture, from the options of `analyze`.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

/// `arguments` are those of `analyze`. Throws InputError.
Record judge_capture(const Toolkit& toolkit, const Arguments& arguments);

}  // namespace oxirig
