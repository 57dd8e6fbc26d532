#include "rig/record/outcome.h"

#include <array>

namespace oxirig {
namespace {

constexpr auto kOutcomeNames =
    std::to_array<std::string_view>({"skipped", "pass", "fail", "error", "aborted"});
constexpr auto kExitCodes = std::to_array({3, 0, 1, 3, 130});

}  // namespace

std::string_view outcome_name(Outcome outcome) { return kOutcomeNames.at(static_cast<size_t>(outcome)); }

std::optional<Outcome> parse_outcome(std::string_view name) {
  for (size_t i = 0; i < kOutcomeNames.size(); ++i) {
    if (kOutcomeNames[i] == name) return static_cast<Outcome>(i);
  }
  return std::nullopt;
}

int exit_code(Outcome outcome) { return kExitCodes.at(static_cast<size_t>(outcome)); }

}  // namespace oxirig
