#include "rig/cli/program.h"

namespace oxirig {

std::vector<Command> standard_commands([[maybe_unused]] const Toolkit& toolkit) {
  std::vector<Command> commands;
  return commands;
}

int run_program(const Toolkit& toolkit, int argc, const char* const* argv) {
  return dispatch(standard_commands(toolkit), argc, argv);
}

}  // namespace oxirig
