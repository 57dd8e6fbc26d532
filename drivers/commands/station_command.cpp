#include "drivers/commands/station_command.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/placeholders.h"
#include "rig/base/text.h"

namespace oxirig {

StationCommand::StationCommand(const Setting& list, const std::vector<std::string>& placeholders,
                               double timeout_s)
    : key_(lower(list.key())),
      program_{.folder = std::filesystem::absolute(list.place().file).parent_path()},
      timeout_s_(timeout_s) {
  if (!list.is_array() || list.items().empty())
    list.refuse(R"(no shell splits a command, so give a list of its words: ["uhubctl", "-a", "on"].)");
  for (const Setting& item : list.items()) {
    fill_placeholders(item.text(), [&](const std::string& name) {
      if (std::ranges::count(placeholders, name) > 0) return name;
      item.refuse(fmt::format("this command is given no {{{}}}. {}", name,
                              placeholders.empty() ? "Remove it." : suggest(name, placeholders)));
    });
    program_.arguments.push_back(item.text());
  }
}

bool StationCommand::uses(const std::string& placeholder) const {
  return describe().find("{" + placeholder + "}") != std::string::npos;
}

std::string StationCommand::describe() const { return printable(join(program_.arguments, " ")); }

void StationCommand::require_program() const {
  if (find_program(program_.arguments.front(), program_.folder)) return;
  throw RigError(
      fmt::format("the station's '{}' needs the program '{}', which is missing or not executable. "
                  "Install it, or give its whole path.",
                  key_, printable(program_.arguments.front())));
}

void StationCommand::run(const std::map<std::string, std::string>& values, const AbortFlag* abort) const {
  Program program = program_;
  for (std::string& argument : program.arguments)
    argument = fill_placeholders(argument, [&](const std::string& name) { return values.at(name); });
  const ProcessResult result = run_process(program, {.timeout_s = timeout_s_, .abort = abort});
  if (!result.succeeded())
    throw RigError(fmt::format("'{}' {}", printable(join(program.arguments, " ")), result.describe()));
}

}  // namespace oxirig
