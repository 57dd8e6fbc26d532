// `analyze` and `ppg` on captures and recordings that this project did not make.
#include "rig/base/text.h"
#include "rig/cli/judging/judging_test.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

TEST(AnalyzeCommand, GivesTheKnownAnswerForEveryOutsideCapture) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::map<std::string, std::string> causes = {{"clock-fast.sr", "clock"},
                                                     {"fixed-charge.sr", "slot-timing"},
                                                     {"red-led-open.sr", "red-led"},
                                                     {"frames-dropped.sr", "link-loss"},
                                                     {"wrong-coefficients.sr", "coefficients"},
                                                     {"one-overlap.sr", "overlap"}};
  const std::map<std::string, double> tolerances = {
      {"sample_rate_hz", 0.002}, {"ratio", 0.003}, {"pulse_rate_bpm", 0.2}};
  const auto cases = nlohmann::json::parse(slurp(shared_data("light-to-time/expected.json")));
  ASSERT_EQ(cases.size(), 9);
  for (const auto& known : cases) {
    const std::string file = known["file"];
    SCOPED_TRACE(file);
    const auto [exit_code, record] =
        judged({"analyze", shared_data("light-to-time/" + file), "--board", "light-to-time", "--spo2",
                known["stimulus"]["spo2"].dump(), "--hr", known["stimulus"]["hr"].dump()});
    EXPECT_EQ(outcome_name(record.outcome), known["outcome"].get<std::string>());
    EXPECT_EQ(exit_code, causes.contains(file) ? 1 : 0);
    EXPECT_FALSE(record.simulated);
    EXPECT_EQ(record.diagnosis.empty() ? "" : record.diagnosis[0].id,
              causes.contains(file) ? causes.at(file) : "");
    EXPECT_LE(record.diagnosis.size(), 1);
    const auto true_values = known.value("true_values", nlohmann::json::object());
    for (const auto& truth : true_values.items()) {
      // A count is known to one sample of the slowest analyzer here, and the synchroniser's delay.
      EXPECT_NEAR(value_of(record.steps.at(0), truth.key()), truth.value(),
                  tolerances.contains(truth.key()) ? tolerances.at(truth.key()) : 16.5)
          << truth.key();
    }
  }
}

TEST(AnalyzeCommand, TellsTheBenchFromTheBoardInOutsideCaptures) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::map<std::string, std::pair<std::string, std::string>> causes = {
      {"regulator-oscillates-12hz.sr", {"noise", "a tone at 12."}},
      {"popcorn-noise.sr", {"noise", "sudden steps"}},
      {"red-driver-shorted.sr", {"red-stays-lit", "red LED's driver"}},
      {"sequence-8-bits.sr", {"sequence-counter", "from 255 to 0"}},
      {"clock-wanders.sr", {"clock-wanders", "oscillator"}},
      {"red-probe-off.sr", {"probe", "O_R"}}};
  const auto cases = nlohmann::json::parse(slurp(shared_data("bench-captures/expected.json")));
  ASSERT_EQ(cases.size(), 9);
  for (const auto& known : cases) {
    const std::string file = known["file"];
    SCOPED_TRACE(file);
    std::vector<std::string> arguments = known["args"];
    arguments.at(1) = shared_data("bench-captures/" + file);
    const auto [exit_code, record] = judged(arguments);
    EXPECT_EQ(exit_code, known["exits"][0]);
    ASSERT_EQ(record.diagnosis.size(), causes.count(file));
    if (exit_code == 0) {
      EXPECT_EQ(record.warnings.size(), 1);
      continue;
    }
    EXPECT_EQ(record.diagnosis[0].id, causes.at(file).first);
    EXPECT_THAT(record.diagnosis[0].sentence, HasSubstr(causes.at(file).second));
  }
}

TEST(AnalyzeCommand, SkipsVisiblyWithoutAStimulusAndStillFindsWrongCoefficients) {
  OXIRIG_NEEDS_SHARED_DATA();
  const auto [exit_code, record] =
      judged({"analyze", shared_data("light-to-time/wrong-coefficients.sr"), "--board", "light-to-time"});
  EXPECT_EQ(exit_code, 1);
  EXPECT_EQ(failed_in(record.steps.at(0)), std::vector<std::string>{"spo2_against_counts"});
  EXPECT_EQ(record.steps[0].find("ratio")->outcome, Outcome::skipped);
  EXPECT_EQ(record.steps[0].find("ratio")->note, "no stimulus was given");
}

TEST(AnalyzeCommand, FailsAGoodCaptureAgainstAnotherStimulusButNotForSwappedProbes) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::vector<std::string> good = {"analyze", shared_data("light-to-time/good-90.sr"), "--board",
                                         "light-to-time"};
  const auto with = [&](std::vector<std::string> more) {
    more.insert(more.begin(), good.begin(), good.end());
    return more;
  };
  EXPECT_THAT(failed_in(judged(with({"--spo2", "97", "--hr", "72"})).record.steps.at(0)),
              testing::IsSupersetOf({"ratio", "pulse_rate_bpm", "reported_spo2", "reported_pulse_rate_bpm"}));
  const Judged crossed = judged(with({"--channel", "red=O_IR", "--channel", "ir=O_R"}));
  EXPECT_EQ(crossed.exit_code, 3);
  EXPECT_THAT(crossed.record.diagnosis.at(0).sentence, HasSubstr("Exchange those two probes"));
  const Judged no_uart = judged(with({"--channel", "tx="}));
  EXPECT_EQ(no_uart.exit_code, 0);
  EXPECT_EQ(no_uart.record.steps.at(0).find("count_error")->note, "the UART is not wired");
  EXPECT_THAT(oxirig({"analyze", shared_data("captures/midi_key1.sr"), "--board", "light-to-time"}).err,
              HasSubstr("--channel red=NAME"));
}

TEST(PpgCommand, ReadsTheSmartcareRecordingFromItsHeader) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::string file = shared_data("ppg/smartcare_100hz_129s.csv");
  const auto json = json_of({"ppg", file});
  EXPECT_NEAR(json["ratio"], 0.454, 0.04);
  EXPECT_NEAR(json["pulse_rate_bpm"], 97, 2);
  EXPECT_THAT(json["warnings"].dump(),
              testing::AllOf(HasSubstr("890 ms before line 390"), testing::Not(HasSubstr("swapped"))));
  EXPECT_THAT(json_of({"ppg", file, "--red", "IR_ADC", "--ir", "red_adc"})["warnings"].dump(),
              HasSubstr("swapped"));
  EXPECT_THAT(json_of({"ppg", file, "--rate", "50"})["warnings"].dump(),
              HasSubstr("contradicts the timestamps"));
}

TEST(PpgCommand, SkipsTheStretchesOfTheGliaRecordingWithNoFinger) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::string file = shared_data("ppg/glia_100hz_finger_in_out.txt");
  const auto json = json_of({"ppg", file, "--red", "6", "--ir", "2", "--rate", "100"});
  EXPECT_NEAR(json["ratio"], 0.76, 0.04);
  EXPECT_NEAR(json["pulse_rate_bpm"], 57.5, 2);
  EXPECT_THAT(json_of({"ppg", file, "--red", "2", "--ir", "6"})["warnings"].dump(), HasSubstr("swapped"));
  EXPECT_EQ(oxirig({"ppg", file}).exit_code, 2);

  const Scratch scratch;
  const std::string text = slurp(file);
  const Finished empty =
      oxirig({"ppg", scratch.write("empty.txt", text.substr(0, text.rfind('\n', 11'000) + 1)), "--red", "6",
              "--ir", "2"});
  EXPECT_EQ(empty.exit_code, 2);
  EXPECT_THAT(empty.err, HasSubstr("no pulse"));
}

}  // namespace
}  // namespace oxirig::test
