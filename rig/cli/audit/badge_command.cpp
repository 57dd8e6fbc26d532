#include <fmt/core.h>
#include <unistd.h>

#include <iostream>

#include "rig/base/text.h"
#include "rig/cli/audit/audit_commands.h"
#include "rig/line/rules/badges.h"

namespace oxirig {
namespace {

int run_badge(const Arguments& arguments) {
  if (isatty(STDIN_FILENO) != 0) fmt::print(stderr, "Scan the badge: ");
  std::string code;
  std::getline(std::cin, code);
  const std::string name(trim(arguments.text("NAME")));
  Badges::enrol(arguments.text("--file"), name, code);
  fmt::print("{}\n", arguments.json()
                         ? R"({"added": true})"
                         : fmt::format("{} has this badge now, in {}", name, arguments.text("--file")));
  return 0;
}

}  // namespace

Command badge_command() {
  return {
      .name = "badge",
      .summary = "Give an operator a badge",
      .details =
          "Reads the badge's code from standard input, and stores only a hash of it.\n\n"
          "  oxirig badge 'Night shift 1' --file operators.toml",
      .options = {{"NAME", "", "The operator's name, as records will give it", true},
                  {"--file", "FILE", "The file that 'operators' in a station's [line] table names", true}},
      .run = run_badge};
}

}  // namespace oxirig
