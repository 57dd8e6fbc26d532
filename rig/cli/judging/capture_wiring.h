// The wiring of a stored capture, from the options of `analyze`.
#pragma once

#include "rig/checks/check.h"
#include "rig/cli/shell/command.h"

namespace oxirig {

/// Role to channel name, from --channel, or else by the pin's name or role. Throws InputError.
std::map<std::string, std::string> channels_for(const Board& board, const CaptureInfo& info,
                                                const Arguments& arguments);

/// A warning for each optional pin that was not found, if the capture has channels that it might be on.
std::vector<std::string> unfound_pins(const Board& board, const Conditions& conditions,
                                      const Arguments& arguments);

}  // namespace oxirig
