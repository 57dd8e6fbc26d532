// oxirig-manual PAGE COMPLETION: writes those two files.
#include <fmt/core.h>

#include "rig/base/files.h"
#include "rig/cli/manual/manual.h"
#include "rig/cli/program.h"

int main(int argc, char** argv) {
  if (argc != 3) {
    fmt::print(stderr, "Usage: oxirig-manual PAGE COMPLETION\n");
    return 2;
  }
  const oxirig::Toolkit toolkit = oxirig::standard_toolkit();
  const auto commands = oxirig::standard_commands(toolkit);
  oxirig::write_file(argv[1], oxirig::man_page(commands), oxirig::IfExists::replace);
  oxirig::write_file(argv[2], oxirig::bash_completion(commands), oxirig::IfExists::replace);
}
