// What the whole-program tests of firmware and nightly runs share.
#pragma once

#include "rig/cli/judging/judging_test.h"

namespace oxirig::test {

/// One step at a fast pulse, which is over after some 3 s of board time.
inline constexpr const char* kShortNightly = R"(extends = "light-to-time/limits"
[[step]]
name = "spo2-75"
stimulus = { spo2 = 75, pulse_rate = "240 bpm", perfusion = "3 %" }
timeout = "3 s"
limits.reported_spo2 = { follows = "stimulus", tolerance = 2, drift = 0.5 }
)";

/// Builds the body of a main() for an ATmega328P, and returns the image's path.
inline std::string avr_program(const Scratch& folder, const std::string& body) {
  const std::string source = folder.write(
      "main.c", "#include <avr/interrupt.h>\n#include <avr/io.h>\nint main(void) {" + body + " for (;;); }");
  EXPECT_EQ(Child({"avr-gcc", "-mmcu=atmega328p", "-Os", source, "-o", folder / "main.elf"}).wait().exit_code,
            0);
  return folder / "main.elf";
}

inline std::filesystem::path build_folder() {
  return std::filesystem::path(program()).parent_path().parent_path();
}

/// Runs a command with oxirig in its PATH, and with one cache of Verilog builds for all tests.
inline Finished in_shell(const std::vector<std::string>& command, std::vector<std::string> environment = {}) {
  environment.push_back("PATH=" + (build_folder() / "bin").string() + ":" + std::getenv("PATH"));
  environment.push_back("OXIRIG_CACHE=" + (build_folder() / "test-cache").string());
  return Child(command, "", environment).wait();
}

inline Finished try_mutants(const std::string& kind, const std::string& plan,
                            const std::vector<std::string>& names) {
  std::vector<std::string> command = {source_folder() / "scripts/mutants.sh", program(), kind, plan};
  command.insert(command.end(), names.begin(), names.end());
  return in_shell(command);
}

}  // namespace oxirig::test
