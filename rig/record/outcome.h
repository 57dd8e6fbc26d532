// Verdicts, ordered so that the worst one wins.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

namespace oxirig {

enum class Outcome { skipped, pass, fail, error, aborted };

inline Outcome worst(Outcome a, Outcome b) { return std::max(a, b); }
std::string_view outcome_name(Outcome outcome);
std::optional<Outcome> parse_outcome(std::string_view name);

inline constexpr int kExitUnusableInput = 2;
/// 0, 1, 3 or 130. A run in which everything was skipped has shown nothing, and is an error.
int exit_code(Outcome outcome);

}  // namespace oxirig
