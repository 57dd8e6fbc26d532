// Causes for frames that are lost, repeated, damaged or absent.
#pragma once

#include <string_view>
#include <vector>

#include "rig/checks/check.h"

namespace oxirig {

/// How the note begins for a board that prints lines which its file does not declare.
inline constexpr std::string_view kUnknownText = "no declared line fits text such as";

std::vector<RankedCause> diagnose_link(const StepRecord& step, double baud);

}  // namespace oxirig
