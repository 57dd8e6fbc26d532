#include "rig/cli/production/banner.h"

#include <fmt/core.h>

#include <array>

#include "rig/base/text.h"

namespace oxirig {
namespace {

// The letters of the verdicts, three cells wide and five high. Each octal digit is a row.
constexpr std::string_view kLetters = "ADEFGIKLOPRSTUNYWB";
constexpr auto kShapes =
    std::to_array({025755, 065556, 074647, 074644, 074557, 072227, 055655, 044447, 075557, 075744, 065655,
                   074717, 072222, 055557, 075555, 055222, 055775, 065656});

std::string large_word(const std::string& word) {
  std::string text;
  for (int row = 4; row >= 0; --row) {
    text += "  ";
    for (const char letter : word) {
      const size_t place = kLetters.find(letter);
      const int shape = place == std::string_view::npos ? 0 : kShapes.at(place);
      for (int cell = 2; cell >= 0; --cell) text += (shape >> (3 * row + cell) & 1) != 0 ? "██" : "  ";
      text += "  ";
    }
    text += "\n";
  }
  return text;
}

std::string verdict_text(const std::string& who, const Verdict& verdict, const EventStyle& style) {
  std::string text;
  if (style.large) text = "\n" + large_word(verdict.word) + "\n";
  if (style.large && style.colour) {
    const int colour = verdict.rig_at_fault                     ? 33
                       : verdict.dry_run || verdict.engineering ? 39
                       : verdict.marginal                       ? 36
                       : verdict.outcome == Outcome::pass       ? 32
                       : verdict.outcome == Outcome::fail       ? 31
                                                                : 39;
    text = fmt::format("\x1b[{}m{}\x1b[0m", colour, text);
  }
  text +=
      fmt::format("{}  {}{}  {}\n", who, verdict.word, style.simulated ? " (SIMULATED)" : "", verdict.action);
  if (!verdict.diagnosis.empty()) text += "    " + printable(verdict.diagnosis) + "\n";
  for (const std::string& failure : verdict.failures) text += "    " + printable(failure) + "\n";
  return text;
}

}  // namespace

std::string opening_text(const LineState& state, const EventStyle& style) {
  std::string text = state.engineering.empty() ? "" : "ENGINEERING  " + printable(state.engineering) + "\n";
  for (const SlotState& slot : state.slots) {
    std::vector<std::string> warnings = slot.warnings;
    if (slot.verdict)
      warnings.push_back(fmt::format("{} was interrupted. {}", slot.serial, slot.verdict->action));
    if (slot.readiness == Readiness::out_of_service) warnings.emplace_back("Out of service.");
    for (const std::string& warning : warnings)
      text += event_text({.type = "warning", .slot = slot.name, .text = warning}, style);
  }
  return text;
}

std::string event_text(const LineEvent& event, const EventStyle& style) {
  const std::string slot = event.slot.empty() ? "" : "[" + event.slot + "] ";
  const std::string who = slot + event.serial;
  const std::string note = event.text.empty() ? "" : " (" + event.text + ")";
  if (event.verdict) return verdict_text(who, *event.verdict, style);
  if (event.type == "run_waiting") return fmt::format("{}  loaded{}\n", who, note);
  if (event.type == "run_started") return fmt::format("{}  testing{}\n", who, note);
  if (event.type == "run_cancelled") return fmt::format("{}  unloaded\n", who);
  if (event.type == "step_finished")
    return fmt::format("{}  step {}: {}\n", who, printable(event.step), outcome_name(*event.outcome));
  if (event.type == "prompt") {
    const PromptKind kind = event.prompt_kind;
    return fmt::format(">>> {}{} {}\n", slot, printable(event.text),
                       kind == PromptKind::confirm  ? "Then press Enter."
                       : kind == PromptKind::number ? "Type the number, then Enter."
                                                    : "Type y or n, then Enter.");
  }
  if (event.type == "warning") return fmt::format("WARNING  {}{}\n", slot, printable(event.text));
  return "";
}

}  // namespace oxirig
