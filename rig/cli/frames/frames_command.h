// `oxirig frames`: what a stored serial stream says.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

Command frames_command();

}  // namespace oxirig
