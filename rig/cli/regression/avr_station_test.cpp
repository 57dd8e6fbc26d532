#include <csignal>
#include <fstream>

#include "rig/base/identity.h"
#include "rig/cli/regression/regression_test.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

std::string reference_image(const std::string& extension) {
  return build_folder() / ("share/oxirig/firmware/light-to-time-avr" + extension);
}

TEST(VirtualAvr, TheReferencePassesProductionAsElfAndAsHex) {
  const auto [exit_code, record] = judged({"run", kProduction, "--station", "virtual-avr"});
  EXPECT_EQ(exit_code, 0);
  EXPECT_EQ(record.board, "light-to-time-avr");
  EXPECT_EQ(record.firmware.version, "avr-1.0");
  EXPECT_EQ(record.firmware.sha256, sha256(slurp(reference_image(".elf"))));
  const Record hex =
      judged({"run", kProduction, "--station", "virtual-avr", "--firmware", reference_image(".hex")}).record;
  EXPECT_EQ(hex.firmware.sha256, sha256(slurp(reference_image(".hex"))));
  EXPECT_EQ(value_of(hex.steps.at(2), "ratio"), value_of(record.steps.at(2), "ratio"));
}

TEST(VirtualAvr, TheReferenceKeepsItsCalibrationThroughAPowerCycle) {
  const Finished finished = oxirig({"run", "light-to-time/calibration", "--station", "virtual-avr"});
  EXPECT_EQ(finished.exit_code, 0) << finished.out;
}

TEST(VirtualAvr, TheReferencePassesOnARealRecording) {
  OXIRIG_NEEDS_SHARED_DATA();
  const Scratch scratch;
  const std::string plan =
      scratch.write("plan.toml",
                    "extends = 'light-to-time/limits'\n[[step]]\nname = 'smartcare'\nduration = '30 s'\n"
                    "stimulus = { ratio = 0.454, recording = '" +
                        shared_data("ppg/smartcare_100hz_129s.csv") + "' }");
  const auto [exit_code, record] = judged({"run", plan, "--station", "virtual-avr"});
  EXPECT_EQ(exit_code, 0) << testing::PrintToString(failed_in(record.steps.at(0)));
  EXPECT_NEAR(value_of(record.steps.at(0), "reported_spo2"), 110 - 25 * 0.454, 1);
}

TEST(VirtualAvr, FirmwareThatCrashesHangsOrIsSilentFails) {
  const Scratch scratch;
  const std::string plan = scratch.write("plan.toml", kShortNightly);
  for (const auto& [body, sign] : {std::pair{"*(volatile char*)0xF000 = 1;", "wrote outside the RAM"},
                                   {"((void (*)(void))0x3000)();", "ran off the end"},
                                   {"UCSR0B = 1 << TXEN0; UCSR0C = 0x26; UDR0 = 1;", "set its UART to 8E1"},
                                   {"cli();", ""}}) {
    const auto [exit_code, record] =
        judged({"run", plan, "--station", "virtual-avr", "--firmware", avr_program(scratch, body)});
    EXPECT_EQ(exit_code, 1) << body;
    EXPECT_THAT(record.diagnosis.at(0).sentence, HasSubstr(sign));
  }
}

TEST(VirtualAvr, ACrashOfTheEmulatorItselfIsNoFaultOfTheFirmware) {
  const Scratch scratch;
  const std::string plan =
      scratch.write("p.toml", "extends = 'light-to-time/production'\ndefaults.duration = '9000 s'");
  Child run({program(), "run", plan, "--station", "virtual-avr"});
  int emulator = 0;
  ASSERT_TRUE(poll_until([&] {
    for (const auto& thread :
         std::filesystem::directory_iterator("/proc/" + std::to_string(run.pid()) + "/task"))
      std::ifstream(thread.path() / "children") >> emulator;
    // It has been through its set-up once it has waited for a few requests.
    const std::string status = emulator > 0 ? slurp("/proc/" + std::to_string(emulator) + "/status") : "";
    const size_t waits = status.find("voluntary_ctxt_switches:");
    return waits != std::string::npos && std::stol(status.substr(waits + 24)) > 20;
  }));
  kill(emulator, SIGSEGV);
  const Finished finished = run.wait();
  EXPECT_EQ(finished.exit_code, 3);
  EXPECT_THAT(finished.out, HasSubstr("oxirig-emulator was ended by signal 11"));
}

TEST(VirtualAvr, RefusesAnUnusableImageOrStationByName) {
  const Scratch scratch;
  for (const std::string& image :
       {scratch / "missing.elf", scratch.write("empty.hex", ""), program(), scratch.path().string(),
        scratch.write("cut.elf", slurp(reference_image(".elf")).substr(0, 3000))}) {
    const Finished finished = oxirig({"run", kProduction, "--station", "virtual-avr", "--firmware", image});
    EXPECT_EQ(finished.exit_code, 2) << image;
    EXPECT_THAT(finished.err, HasSubstr(image));
  }
  for (const auto& [line, sign] : {std::pair{"pins.red = 'two'", "station.toml:2: "},
                                   {"pins.red = 'PK1'", "has no port K"},
                                   {"pins.red = 'PD3'", "another job"},
                                   {"uart = 1", "has no UART 1"},
                                   {"chip = 'atmega2560'", "built for an atmega328p"}}) {
    const std::string station =
        scratch.write("station.toml", std::string("extends = 'virtual-avr'\nbench.") + line);
    const Finished finished = oxirig({"run", kProduction, "--station", station});
    EXPECT_EQ(finished.exit_code, 2) << line;
    EXPECT_THAT(finished.err, HasSubstr(sign));
  }
}

TEST(VirtualAvr, MutantsAreCaught) {
  const Scratch scratch;
  const std::string plan = scratch.write("plan.toml", std::string(kShortNightly) + R"(
[[step]]
name = "finger-out"
stimulus = { finger = false }
timeout = "1 s"
limits.invalid_after_s = { max = "0.5 s" }
)");
  // The other mutants need steps that only the whole nightly plan has.
  const Finished finished =
      try_mutants("avr", plan,
                  {"wrong-prescaler", "swapped-leds", "ratio-overflow", "port-race", "masked-interrupts",
                   "stale-reading", "pull-up-left-on", "baud-divider", "count-offset", "history-overrun",
                   "subtle-default-slope", "subtle-slot-length"});
  EXPECT_EQ(finished.exit_code, 0) << finished.out << finished.err;
}

TEST(RealStation, FlashesAWholeImageAndRecordsItWithTheBoardsVersion) {
  const Scratch scratch;
  Child served(
      {program(), "bench", "serve", "--rate", "8M", "--stimulus", "prosim8", "--out", scratch / "bench"});
  ASSERT_TRUE(served.wait_for_text("analyzer  ")) << served.err();
  const std::string station = scratch.write(
      "station.toml", "extends = 'bench/station.toml'\nflash.command = ['cp', '{firmware}', 'flashed']");
  const std::string plan = scratch.write(
      "plan.toml",
      "board = 'light-to-time'\n[[step]]\nname = 'alive'\nstimulus.spo2 = 97\nlimits.overflows.max = 0");
  const std::string image = slurp(reference_image(".hex"));

  const Finished refused = oxirig(
      {"run", plan, "--station", station, "--firmware", scratch.write("cut.hex", image.substr(0, 500))});
  EXPECT_EQ(refused.exit_code, 2);
  EXPECT_THAT(refused.err, HasSubstr("cut.hex"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "flashed"));

  const Record record =
      judged({"run", plan, "--station", station, "--firmware", reference_image(".hex")}).record;
  EXPECT_EQ(slurp(scratch / "flashed"), image);
  EXPECT_EQ(record.firmware.sha256, sha256(image));
  EXPECT_EQ(record.firmware.version, "virtual-1");
}

}  // namespace
}  // namespace oxirig::test
