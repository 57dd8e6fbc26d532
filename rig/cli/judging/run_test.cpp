#include <csignal>

#include "rig/cli/judging/judging_test.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

std::filesystem::path only_folder_in(const std::filesystem::path& parent) {
  return std::filesystem::directory_iterator(parent)->path();
}

TEST(RunCommand, PassesAGoodBoardAtThreePointsWithinEightSeconds) {
  const Scratch out;
  const auto json =
      json_of({"run", kProduction, "--station", "virtual", "--serial", "A17", "--out", out.path()});
  EXPECT_EQ(json["format"], 1);
  EXPECT_EQ(json["outcome"], "pass");
  EXPECT_EQ(json["simulated"], true);
  EXPECT_EQ(json["serial"], "A17");
  EXPECT_LE(json["board_seconds"], 8);
  EXPECT_TRUE(json["diagnosis"].empty());

  const Record stored = load_record(only_folder_in(out.path()));
  EXPECT_EQ(nlohmann::json::parse(record_to_json(stored)), json);
  EXPECT_EQ(stored.firmware.version, "virtual-1");
  ASSERT_EQ(stored.steps.size(), 3);
  for (const auto& [step, spo2] : {std::pair{0, 97}, std::pair{1, 90}, std::pair{2, 80}}) {
    EXPECT_NEAR(value_of(stored.steps[step], "reported_spo2"), spo2, 0.5);
    for (const Measurement& measurement : stored.steps[step].measurements)
      EXPECT_EQ(measurement.outcome, Outcome::pass) << measurement.name;
  }
}

TEST(RunCommand, ExitCodesSayWhoseFaultItIs) {
  EXPECT_EQ(oxirig({"run", kProduction, "--station", "virtual", "--fault", "stimulus-refuses"}).exit_code, 3);
  EXPECT_EQ(oxirig({"run", kProduction}).exit_code, 2);
  const Finished misspelt = oxirig({"run", kProduction, "--station", "virtual", "--fault", "clock-fats"});
  EXPECT_EQ(misspelt.exit_code, 2);
  EXPECT_THAT(misspelt.err, HasSubstr("Did you mean 'clock-fast'?"));
  EXPECT_THAT(oxirig({"run", kProduction, "--station", "virtual", "--seriel", "1"}).err,
              HasSubstr("Did you mean '--serial'?"));
}

TEST(RunCommand, AVariantCanLimitWhatIsOtherwiseOnlyRecorded) {
  const Scratch scratch;
  const std::string plan = scratch.write("plan.toml", R"(extends = "light-to-time/production"
    [limits]
    supply_current_ma.max = "0.05 A"
    ir_perfusion_pct = { min = "4 %" }
    red_snr_db.min = "60 dB"
    crest_time_ms.max = "10 ms"
    notch_height_pct.min = 50
    frame_rate_hz.min = "1 kHz")");
  EXPECT_THAT(failed_in(judged({"run", plan, "--station", "virtual"}).record.steps.at(0)),
              testing::UnorderedElementsAre("supply_current_ma", "ir_perfusion_pct", "red_snr_db",
                                            "crest_time_ms", "notch_height_pct", "frame_rate_hz"));
}

TEST(RunCommand, EvidenceIsJudgedTheSameWayAgain) {
  const Scratch scratch;
  const std::string pin = scratch.write(
      "pin.toml",
      "extends = 'virtual'\nbench.sample_rate = '8 MHz'\nchannels = { red = 'D0', ir = 'D1', tx = 'D3' }");
  const std::string port = scratch.write("port.toml", "extends = 'pin.toml'\nchannels.tx = false");
  for (const auto& [station, fault] :
       {std::pair{pin, "one-overlap"}, std::pair{pin, "wrong-slope"}, std::pair{port, "one-wrong-count"}}) {
    const auto [exit_code, run] =
        judged({"run", kProduction, "--station", station, "--fault", fault, "--out", scratch / fault});
    ASSERT_EQ(exit_code, 1) << fault;
    const StepRecord& step = *std::find_if(run.steps.begin(), run.steps.end(),
                                           [](const StepRecord& s) { return s.outcome == Outcome::fail; });
    ASSERT_TRUE(step.timing);
    const std::string evidence = only_folder_in(scratch / fault) / step.evidence;
    const auto [again_code, again] = judged({"analyze", evidence, "--board", "light-to-time"});
    EXPECT_EQ(again_code, 1);
    EXPECT_TRUE(again.simulated);
    EXPECT_EQ(failed_in(again.steps.at(0)), failed_in(step));
    EXPECT_EQ(again.diagnosis.at(0).sentence, run.diagnosis.at(0).sentence);
    EXPECT_THAT(Child({"sigrok-cli", "-i", evidence, "--show"}).wait().out, HasSubstr("- O_IR: logic"));
  }
}

TEST(RunCommand, ASignalTearsDownAndLeavesAnAbortedRecord) {
  for (const int number : {SIGINT, SIGTERM}) {
    const Scratch scratch;
    // The prompt shows that the run is under way, and the pace keeps it so.
    Child child({program(), "run", kProduction, "--out", scratch / "out", "--station",
                 scratch.write("slow.toml", "extends = 'virtual'\nbench.speed = 0.2\nbench.prompts = true")},
                "\n\n\n");
    ASSERT_TRUE(child.wait_for_text("Put the 97 % finger"));
    child.signal(number);
    EXPECT_EQ(child.wait().exit_code, 130);
    EXPECT_EQ(load_record(only_folder_in(scratch / "out")).outcome, Outcome::aborted);
  }
}

TEST(RunCommand, ASerialNumberStaysTextAndNoRunOverwritesAnother) {
  const Scratch scratch;
  for (int run = 0; run < 2; ++run) {
    EXPECT_EQ(
        oxirig({"run", kProduction, "--station", "virtual", "--serial", "../<b>=1", "--out", scratch / "out"})
            .exit_code,
        0);
  }
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / "out"), {}), 2);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
}

TEST(RunCommand, TheVirtualBoardPassesOnARealRecording) {
  OXIRIG_NEEDS_SHARED_DATA();
  const Scratch scratch;
  const std::string plan =
      scratch.write("plan.toml",
                    "extends = 'light-to-time/limits'\n[[step]]\nname = 'smartcare'\nduration = '125 s'\n"
                    "stimulus = { ratio = 0.454, pulse_rate = '98 bpm', recording = '" +
                        shared_data("ppg/smartcare_100hz_129s.csv") + "' }");
  const auto [exit_code, record] = judged({"run", plan, "--station", "virtual"});
  EXPECT_EQ(exit_code, 0) << testing::PrintToString(failed_in(record.steps.at(0)));
  EXPECT_NEAR(value_of(record.steps.at(0), "reported_spo2"), 110 - 25 * 0.454, 1);
}

TEST(RunCommand, TimesStartUpARampAndAFingerTakenOut) {
  const Scratch scratch;
  const std::string steps = R"(extends = "light-to-time/limits"
    on_failure = "continue"
    [[step]]
    name = "start"
    power_cycle = true
    stimulus = { spo2 = 97, pulse_rate = "120 bpm", respiration = "30 %" }
    limits.startup_s = { max = "LIMIT" }
    [[step]]
    name = "ramp"
    stimulus = { spo2 = 97, pulse_rate = "120 bpm", ramp = { after = "1 s", over = "2 s", spo2 = 80 } }
    limits.response_s = { min = "-1 s", max = "LIMIT" }
    [[step]]
    name = "out"
    stimulus.finger = false
    duration = "2 s"
    limits.invalid_after_s = { max = "LIMIT" }
    limits.stale_readings = { max = 0 })";
  const auto with_limit = [&](const std::string& limit, const std::string& fault) {
    std::string text = steps;
    for (size_t at = 0; (at = text.find("LIMIT")) != std::string::npos;) text.replace(at, 5, limit);
    return judged({"run", scratch.write("plan.toml", text), "--station", "virtual", "--fault", fault}).record;
  };
  EXPECT_EQ(with_limit("3 s", "").outcome, Outcome::pass);
  const Record strict = with_limit("-0.5 s", "");
  EXPECT_THAT(failed_in(strict.steps.at(0)), testing::ElementsAre("startup_s"));
  EXPECT_THAT(failed_in(strict.steps.at(1)), testing::ElementsAre("response_s"));
  EXPECT_THAT(failed_in(strict.steps.at(2)), testing::ElementsAre("invalid_after_s"));
  EXPECT_THAT(failed_in(with_limit("3 s", "readings-stop").steps.at(2)), testing::Contains("stale_readings"));
}

TEST(CoverageCommand, FindsNoFalseRejectNoEscapeAndTheRightCauses) {
  const auto json = json_of({"coverage", kProduction, "--boards", "30"});
  EXPECT_EQ(json["good_boards"], 30);
  EXPECT_EQ(json["false_rejects"], 0);
  EXPECT_GE(json["faults"], 25);
  EXPECT_EQ(json["escapes"], nlohmann::json::array());
  EXPECT_EQ(json["misdiagnosed"], nlohmann::json::array());
}

TEST(CoverageCommand, ShowsWhatALooseOrATightPlanGetsWrong) {
  const Scratch scratch;
  const std::string station = scratch.write("s.toml", "extends = 'virtual'\nchannels.tx = false");
  const std::string loose =
      "board = 'light-to-time'\n[[step]]\nname = 'a'\nstimulus.spo2 = 90\nlimits.sample_rate_hz = { nominal "
      "= 763, tolerance = 3 }";
  const auto escapes = json_of(
      {"coverage", scratch.write("loose.toml", loose), "--boards", "1", "--station", station})["escapes"];
  EXPECT_THAT(escapes.dump(),
              testing::AllOf(HasSubstr("red-led-dim"), testing::Not(HasSubstr("clock-fast"))));
  const Finished tight =
      oxirig({"coverage", scratch.write("tight.toml", loose + "\nlimits.red_count_max.max = 100"), "--boards",
              "2", "--repeats", "0"});
  EXPECT_EQ(tight.exit_code, 1);
  EXPECT_THAT(tight.out, HasSubstr("false rejects  2"));
}

TEST(RunCommand, NamesEachSlipAndBlamesNoBoardForIt) {
  const Scratch scratch;
  const auto refusal = [](const std::string& plan, const std::vector<std::string>& more = {}) {
    std::vector<std::string> command = {"run", plan, "--station", "virtual"};
    command.insert(command.end(), more.begin(), more.end());
    const Finished finished = oxirig(command);
    EXPECT_EQ(finished.exit_code, 2) << finished.err;
    return finished.err;
  };
  EXPECT_THAT(refusal(kProduction, {"--serial", "--verbose"}), HasSubstr("--serial needs a value"));
  EXPECT_THAT(refusal("light-to-time"), HasSubstr("is a folder. Name the plan in it"));
  EXPECT_THAT(refusal("production"), HasSubstr("light-to-time/production, lock-in/production"));
  EXPECT_THAT(refusal(scratch.write("b.toml", "pins.red = 'R'")),
              HasSubstr("this is a board file, and a plan is wanted"));
  const std::string base = "extends = 'light-to-time/production'\n";
  EXPECT_THAT(refusal(scratch.write("p.toml", base + "[[step]]\nname = 'a'\nstimulus.spo2 = 0.97")),
              HasSubstr("p.toml:4: spo2: this is in percent. Write \"97 %\""));
  EXPECT_THAT(refusal(scratch.write("p.toml", base + "serial_pattern = 'A.'")), HasSubstr("give --serial"));
  const Record other{
      .outcome = Outcome::pass,
      .plan = "other",
      .steps = {{.name = "x", .measurements = {{.name = "y", .value = 1, .outcome = Outcome::pass}}}}};
  EXPECT_THAT(refusal(kProduction, {"--baseline", scratch.write("old.json", record_to_json(other))}),
              HasSubstr("no step in common"));
  EXPECT_THAT(oxirig({"help", "run"}).out, HasSubstr("--station"));
}

TEST(RunCommand, NeitherAShardNorADryRunIsAVerdictOnTheBoard) {
  const Scratch scratch;
  const std::vector<std::string> common = {"--station", "virtual", "--serial",
                                           " A17 ",     "--db",    scratch / "results.db"};
  for (std::vector<std::string> command :
       std::vector<std::vector<std::string>>{{"run", kProduction, "--fault", "dead"},
                                             {"run", kProduction, "--shard", "2/2"},
                                             {"run", "light-to-time/calibration", "--dry-run"}}) {
    command.insert(command.end(), common.begin(), common.end());
    oxirig(command);
  }
  const auto runs = json_of({"history", "--db", scratch / "results.db", "--serial", "A17"});
  EXPECT_EQ(runs.at(0)["purpose"], "dry-run");
  EXPECT_EQ(runs.at(1)["purpose"], "shard");
  EXPECT_EQ(json_of({"stats", "--db", scratch / "results.db"})["final_yield_pct"], 0);
}

TEST(RunCommand, ACalibratedBoardPassesThePlanForSuchBoardsOnlyWithItsOwnCurve) {
  const Scratch scratch;
  const std::string board = "extends = 'virtual'\nbench.parts.red_wavelength_error = '15 nm'\n";
  const auto fit = json_of({"run", "light-to-time/calibration", "--station", scratch.write("s.toml", board),
                            "--dry-run"})["calibration"]["fit"];
  const std::string calibrated = scratch.write(
      "c.toml", board + "bench.parts.a = " + fit["a"].dump() + "\nbench.parts.b = " + fit["b"].dump());
  EXPECT_EQ(oxirig({"run", "light-to-time/production-calibrated", "--station", calibrated}).exit_code, 0);
  EXPECT_EQ(oxirig({"run", "light-to-time/production-calibrated", "--station", scratch / "s.toml"}).exit_code,
            1);
  EXPECT_EQ(oxirig({"run", kProduction, "--station", calibrated}).exit_code, 1);
}

}  // namespace
}  // namespace oxirig::test
