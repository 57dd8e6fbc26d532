// Matching serial numbers against a plan's pattern.
#pragma once

#include <optional>
#include <string>

#include "rig/config/plan.h"

namespace oxirig {

/// `pattern` is a POSIX extended regular expression, with \d and \w added. Nothing comes back if it is not
/// valid.
std::optional<bool> matches_whole(const std::string& pattern, const std::string& text);

}  // namespace oxirig
