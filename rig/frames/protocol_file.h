// A protocol file on its own, without a board.
#pragma once

#include "rig/frames/frames.h"

namespace oxirig {

/// `name` is a path, or the name of a shipped protocol. Throws InputError.
Protocol load_protocol(const std::string& name);

}  // namespace oxirig
