// Which of a stored capture's channels are which of a board's pins.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// Role to channel name: as `given` says in texts of the form ROLE=NAME, or else by the pin's name or role.
/// Throws InputError, naming `file`.
std::map<std::string, std::string> pin_channels(const Board& board, const CaptureInfo& info,
                                                const std::vector<std::string>& given,
                                                const std::string& file);

/// A warning for each optional pin that was not found, if the capture has channels that it might be on.
std::vector<std::string> unfound_pin_warnings(const Board& board, const Conditions& conditions,
                                              const std::vector<std::string>& given);

}  // namespace oxirig
