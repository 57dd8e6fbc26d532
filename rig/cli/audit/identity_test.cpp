// Which board it is, and the steps that ask a person or run a program.
#include "rig/cli/audit/audit_test.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

class Identified : public test::AuditedLine {
 protected:
  /// On a board that keeps a serial number and a lot. It says "none" until it has been given one.
  void numbered_plan(const std::string& keys, const std::string& commands) const {
    scratch_.write("board.toml", R"(extends = "common/finished"
[uart]
baud = 115200
line = [{ name = "reading", pattern = "V,{spo2},{pulse_rate}", invalid = "-" }]
[commands]
write_serial = { send = "S,{serial:text}\n" }
read_serial = { send = "S?\n", reply = "# S,{serial:text};" }
write_lot = { send = "L,{batch:text}\n", reply = "# L,{batch:text}" }
)");
    scratch_.write("plan.toml", "board = 'board.toml'\n" + keys + test::kOneStep +
                                    "limits.reported_spo2 = { min = 85 }\ncommand = " + commands);
  }
};

TEST_F(Identified, APlanWritesTheScannedSerialNumberAndReadsItBack) {
  numbered_plan(
      "identity = { read_serial = 'read_serial', blank = 'none' }",
      "['write_serial', 'read_serial', { name = 'write_lot', batch = 'L-{lot}', expect = 'L-{lot}' }]");
  EXPECT_EQ(record({"--serial", "A17", "--lot", "9"})["outcome"], "pass");
  EXPECT_THAT(refusal({"--lot", "9"}), HasSubstr("give --serial"));
  EXPECT_THAT(refusal({"--serial", "A17"}), HasSubstr("give --lot"));
  EXPECT_THAT(refusal({"--serial", "A\nC,0,0", "--lot", "9"}), HasSubstr("control characters"));
  EXPECT_EQ(test::oxirig({"coverage", scratch_ / "plan.toml", "--boards", "1", "--repeats", "0"}).exit_code,
            0);
  numbered_plan("", "{ name = 'write_lot', batch = 'x', expect = 'y' }");
  EXPECT_THAT(record()["diagnosis"].dump(), HasSubstr("with 'x', and not 'y'"));
}

TEST_F(Identified, ABoardThatReportsAnotherSerialNumberGetsNoVerdict) {
  for (const auto& [keys, commands] : {std::pair{"identity.read_serial = 'read_serial'", "'write_serial'"},
                                       {"", "[{ name = 'write_serial', serial = 'B2' }, 'read_serial']"}}) {
    numbered_plan(keys, commands);
    const nlohmann::json result = record({"--serial", "A17"});
    EXPECT_EQ(result["outcome"], "error");
    EXPECT_EQ(result["causes"].at(0), "wrong-board");
  }
}

TEST_F(Identified, APlanRequiresAFirmwareVersionOrHash) {
  const std::string version = record()["firmware"]["version"];
  plan("identity.firmware = ['0.1', '" + version + "']");
  EXPECT_EQ(run().exit_code, 0);
  plan("identity.firmware = '0.1'");
  EXPECT_EQ(record()["outcome"], "fail");
  numbered_plan("identity.firmware = '0.1'", "[]");
  EXPECT_THAT(record()["diagnosis"].dump(), HasSubstr("no version was heard"));

  plan("identity.firmware_sha256 = '" + std::string(64, 'A') + "'");
  EXPECT_THAT(refusal(), HasSubstr("Give --firmware"));
  scratch_.write("station.toml", "extends = 'virtual-avr'");
  EXPECT_THAT(refusal(), HasSubstr("not for the image"));
  plan("");
  plan("identity.firmware_sha256 = " + record()["firmware"]["sha256"].dump());
  EXPECT_NE(run().exit_code, 2);
}

TEST_F(Identified, AStepAsksTheOperator) {
  plan("", std::string(R"([[step]]
name = "case"
ask = "Is the case of {serial} cracked?"
expect = "no"
[[step]]
name = "meter"
ask = "What does the meter show?"
stimulus = { spo2 = 97, pulse_rate = 240, perfusion = 3 }
limits.battery = { min = "2.9 V", unit = "V" }
)") + test::kOneStep);
  const std::vector<std::string> board = {"--serial", "A17"};
  EXPECT_EQ(run(board, "\nmaybe\nN\n3,1\n").exit_code, 0);
  EXPECT_EQ(record(board, "yes\n")["diagnosis"],
            nlohmann::json({"The operator's answer fails the board: Is the case of A17 cracked? Yes."}));
  EXPECT_EQ(record(board, "n\n2.8\n")["causes"].at(0), "meter");
  EXPECT_EQ(run(board, "\n").exit_code, 3);
}

TEST_F(Identified, AStepPutsLimitsOnWhatAProgramPrints) {
  const auto exit_code = [&](const std::string& command,
                             const std::string& limits = "current = { max = 5, unit = 'mA' }") {
    plan("",
         "[[step]]\nname = 'sleep'\nrun = " + command + "\nlimits = { " + limits + " }\ntimeout = '60 s'\n");
    return run({"--serial", "-n"}).exit_code;
  };
  for (const char* good :
       {"'4.5'", "'Current: 4500 uA'", R"('{ "current": 4.5, "other": [1] }')", R"("a=9\ncurrent = 4.5")"})
    EXPECT_EQ(exit_code(std::string("['echo', ") + good + "]"), 0) << good;
  EXPECT_EQ(exit_code("['echo', 'current=5.1']"), 1);
  for (const char* unusable :
       {"['true']", "['echo', 'current=nan']", "['echo', 'current=4 V']",
        R"(['echo', "current=9\ncurrent=1"])", "['sh', '-c', 'echo 1; exit 4']", "['echo', '{serial}', '1']"})
    EXPECT_EQ(exit_code(unusable), 3) << unusable;
  EXPECT_EQ(exit_code("['false']", "exit_code = { max = 0 }"), 1);
  EXPECT_EQ(exit_code("['./missing']"), 2);
  EXPECT_EQ(exit_code("['true']", ""), 2);
}

}  // namespace
}  // namespace oxirig
