// In what way reported counts differ from their pulses.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "rig/checks/light_to_time/count_matcher.h"

namespace oxirig {

inline constexpr std::string_view kCountsCrossed = "each colour's count is in the other's field";

/// Whether each colour's frames carry what the other's pin shows.
bool are_crossed(const std::array<CountComparison, 2>& colours);
/// A clause such as "bit 5 is stuck at 1"; empty where no count is wrong.
std::string describe_count_errors(const std::array<CountComparison, 2>& colours, double tolerance);

}  // namespace oxirig
