// The commands described for man and for bash.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

/// oxirig(1), in roff.
std::string man_page(const std::vector<Command>& commands);
/// A script for bash-completion. It also completes the names of shipped plans, boards, stations and
/// protocols.
std::string bash_completion(const std::vector<Command>& commands);

}  // namespace oxirig
