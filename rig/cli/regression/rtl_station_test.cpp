#include "rig/base/identity.h"
#include "rig/cli/regression/regression_test.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

/// Everything but the readings, which need whole beats.
constexpr const char* kPinsPlan = R"(board = "light-to-time"
[[step]]
name = "pins"
stimulus.spo2 = 90
duration = "0.15 s"
timeout = "0.2 s"
limits.sample_rate_hz = { nominal = "board.sample_rate", tolerance = "0.1 %" }
limits.count_error = { max = "board.count_error", plus_samples = 1 }
limits.frames_malformed = { max = 0 }
)";

std::string design_with(const std::string& body) {
  return "module top(input clk, reset, sense, rx, output reg charge, red, ir, tx);\n" + body +
         "\nendmodule\n";
}

Finished run_design(const Scratch& scratch, const std::string& verilog) {
  return in_shell({program(), "run", scratch.write("plan.toml", kPinsPlan), "--json", "--firmware",
                   scratch.write("top.v", verilog), "--station",
                   scratch.write("station.toml", "extends = 'virtual-rtl'\nbench.hang_after = '1 s'")});
}

TEST(VirtualRtl, TheReferenceReadsAPulseAndTakesACurve) {
  const Scratch scratch;
  const std::string plan = scratch.write("plan.toml", R"(extends = "light-to-time/limits"
[[step]]
name = "lower-curve"
stimulus = { spo2 = 90, pulse_rate = "300 bpm" }
command = [{ name = "write_curve", a = 109, b = 25 }]
limits.reported_spo2 = { nominal = 89, tolerance = 0.6 }
limits.reported_pulse_rate_bpm = false
limits.pulse_rate_worst_error_bpm = false
limits.pulse_rate_against_counts_bpm = false
)");
  const Finished finished = in_shell({program(), "run", plan, "--station", "virtual-rtl"});
  EXPECT_EQ(finished.exit_code, 0) << finished.out << finished.err;
  EXPECT_THAT(finished.out, HasSubstr("rtl-1.0"));
}

TEST(VirtualRtl, TheReferenceIsCleanUnderVerilatorsLint) {
  const std::string folder = source_folder() / "fixtures/firmware/rtl";
  const Finished finished =
      in_shell({"verilator", "--lint-only", "-Wall", "-y", folder, folder + "/oximeter.v"});
  EXPECT_EQ(finished.exit_code, 0) << finished.err;
}

TEST(VirtualRtl, MutantsAreCaught) {
  const Scratch scratch;
  const Finished finished = try_mutants("rtl", scratch.write("plan.toml", kPinsPlan),
                                        {"short-slot", "swapped-counts", "stuck-count-bit", "no-stop-bit"});
  EXPECT_EQ(finished.exit_code, 0) << finished.out << finished.err;
}

TEST(VirtualRtl, ADesignThatEndsOrHangsTheSimulationFails) {
  const Scratch scratch;
  for (const auto& [body, sign] : {std::pair{"always @(posedge clk) if (!reset) $finish;", "$finish"},
                                   {"always @(posedge clk) if (!reset) $stop;", "stopped its simulation"},
                                   {"always @(posedge clk) while (rx) $c(\"sched_yield();\");", "hung"}}) {
    const Finished finished = run_design(scratch, design_with(body));
    EXPECT_EQ(finished.exit_code, 1) << body << finished.err;
    const Record record = record_from_json(finished.out, body);
    EXPECT_THAT(record.diagnosis.at(0).sentence, HasSubstr(sign));
    EXPECT_EQ(record.firmware.sha256, sha256(design_with(body)));
  }
}

TEST(VirtualRtl, RefusesWhatIsNoDesignByName) {
  const Scratch scratch;
  for (const auto& [verilog, sign] :
       {std::pair<std::string, const char*>{design_with("always @("), "top.v:3"},
        {"", "is empty"},
        {slurp("/bin/true"), "is not Verilog"},
        {"module top(input clock); endmodule", "has no port 'clk'"},
        {"module top(input clk, reset, inout sense); endmodule", "is an inout"}}) {
    const Finished finished = run_design(scratch, verilog);
    EXPECT_EQ(finished.exit_code, 2) << sign;
    EXPECT_THAT(finished.err, testing::AllOf(HasSubstr("top.v"), HasSubstr(sign)));
  }
}

}  // namespace
}  // namespace oxirig::test
