#include "rig/config/step_needs.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Returns what the board lacks for it.
std::string read_step_curve(const Board& board, Step& step) {
  const Setting table = step.table.table("curve").only({"a", "b", "c", "command"});
  step.curve = {lower(table.text_or("command", kCurveWriter)),
                {{"a", table["a"].number()}, {"b", table["b"].number()}}};
  for (const std::string& name : {std::string(kCurveReader), std::string(kCurveWriter), step.curve->name}) {
    if (!board.commands.contains(name)) return fmt::format("has no [commands.{}]", printable(name));
  }
  const std::vector<std::string> parameters = board.commands.at(step.curve->name).parameters();
  if (std::ranges::count(parameters, "c") > 0 || table.has("c"))
    step.curve->values["c"] = table.number_or("c", 0);
  if (!std::ranges::is_permutation(parameters, names_of(step.curve->values)))
    return "takes a curve of another form";
  if ((step.power_cycle || step.damages_memory) && board.figures.number_or("stores_curve", 1) == 0)
    return "does not keep its curve without power";
  return "";
}

}  // namespace

void read_step_needs(const Board& board, Step& step) {
  const Setting& table = step.table;
  step.optional = table.flag_or("optional", false);
  step.skip_if_unanswered =
      table.has("if_unanswered") && table["if_unanswered"].choice({"fail", "skip"}) == "skip";
  step.damages_memory = table.flag_or("damage_memory", false);
  if (step.damages_memory && !table.has("curve"))
    table["damage_memory"].refuse(
        "there must be something in the memory to damage. Give the step a 'curve'.");
  if (const std::string lack = table.has("curve") ? read_step_curve(board, step) : ""; !lack.empty()) {
    step.lacking = fmt::format("board '{}' {}", board.name, lack);
    if (!step.optional) table["curve"].refuse(step.lacking + ". Mend its file, or make this step optional.");
  }
  for (const Setting& call : step.optional ? table.list("command") : std::vector<Setting>()) {
    const std::string name = lower((call.is_table() ? call["name"] : call).text());
    if (!board.commands.contains(name))
      step.lacking = fmt::format("board '{}' has no [commands.{}]", board.name, printable(name));
  }
}

}  // namespace oxirig
