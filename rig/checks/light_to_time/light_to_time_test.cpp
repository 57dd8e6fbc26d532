#include "rig/checks/light_to_time/drawing_testing.h"

namespace oxirig {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(LightToTime, PassesASoundBoardAtAnyUsableRateAndBeyondIndex2To32) {
  for (const double rate_hz : {3e6, 8e6, 100e6})
    EXPECT_THAT(failures({.rate_hz = rate_hz}), IsEmpty()) << rate_hz;
  const StepRecord step = judge_drawing({.first_index = (uint64_t{1} << 32) - 12'000'000});
  EXPECT_EQ(step.outcome, Outcome::pass);
  EXPECT_NEAR(*step.find("sample_rate_hz")->value, 762.951, 0.001);
  EXPECT_NEAR(*step.find("ratio")->value, 0.8, 0.003);
  EXPECT_NEAR(*step.find("red_noise_pct")->value, 0.024, 0.002);
  EXPECT_EQ(step.find("sequence_wraps")->value, 1);
}

TEST(LightToTime, PassesSlowAndNoiselessPulses) {
  EXPECT_THAT(failures({.seconds = 6, .bpm = 30}), IsEmpty());
  EXPECT_THAT(failures({.noise = 0}), IsEmpty());
  EXPECT_THAT(failures({.noise = 0, .through_port = true}), IsEmpty());
}

TEST(LightToTime, SaysThatTheAnalyzerIsTooSlowAndDoesNotPass) {
  const StepRecord step = judge_drawing({.rate_hz = 1e6});
  EXPECT_EQ(step.outcome, Outcome::error);
  EXPECT_THAT(step.find("count_error")->note, HasSubstr("too slow"));
  EXPECT_EQ(step.find("ir_noise_pct")->outcome, Outcome::error);
  EXPECT_THAT(step.find("ir_noise_pct")->note, HasSubstr("too slow"));
}

TEST(LightToTime, AShortCaptureIsUndecidedAndNotTheBoardsFault) {
  EXPECT_EQ(judge_drawing({.seconds = 0.2}).outcome, Outcome::error);
}

TEST(LightToTime, CatchesOneWrongCountOnThePinOrThroughALatePort) {
  for (const bool port : {false, true}) {
    EXPECT_THAT(failures({.through_port = port}), IsEmpty());
    for (const int number : {3, 900, 1600}) {
      EXPECT_EQ(failures(with_change_at(
                    number, [](Period& period) { period.ir -= 25; }, port)),
                std::vector<std::string>{"count_error"})
          << number;
    }
  }
}

TEST(LightToTime, CatchesWhatHappensOnceAndSaysWhen) {
  const StepRecord late =
      judge_drawing(with_change_at(1000, [](Period& period) { period.start_s += 1.2e-6; }));
  EXPECT_EQ(late.find("slot_max_us")->outcome, Outcome::fail);
  EXPECT_NEAR(*late.find("slot_max_us")->at_s, 2000 * kSlotS, 2 * kSlotS);
  EXPECT_THAT(failures(with_change_at(1000, [](Period& period) { period.red = 0; })),
              Contains("missing_pulses"));
  EXPECT_THAT(failures(with_change_at(1000, [](Period& period) { period.red = 66500; })),
              Contains("led_overlaps"));
  EXPECT_THAT(failures(with_change_at(1000, [](Period& period) { period.red = 65530; })),
              Contains("overflows"));
  EXPECT_THAT(failures(with_change_at(1000, [](Period& period) { period.red = 51000; })),
              Contains("charge_min_us"));
  EXPECT_THAT(failures(with_change_at(1000, [](Period& period) { period.lines = "S,1,2\r\n"; })),
              Contains("frames_malformed"));
  EXPECT_THAT(failures(with_change_at(1000, [](Period& period) { period.lines += "V,93,120\n"; })),
              Contains("spo2_worst_error"));
  EXPECT_THAT(failures(with_change_at(1000, [](Period& period) { period.lines += "V,-,-\n"; })),
              Contains("readings_missing"));
}

TEST(LightToTime, DoubtsTheProbeWhereTheCountsShowThatTheLedLights) {
  EXPECT_THAT(judge_drawing({.change = [](Period& period) { period.red = 0; }}).note,
              HasSubstr("no pulses on O_R"));
  EXPECT_EQ(judge_drawing({}).note, "");
}

TEST(LightToTime, MissesNothingAtEitherEndOfTheCapture) {
  const auto during = [](double from_s, double to_s, const std::function<void(Period&)>& change) {
    return failures({.change = [&](Period& period) {
      if (period.start_s > from_s && period.start_s < to_s) change(period);
    }});
  };
  for (const auto& [from_s, to_s] : {std::pair{0.0, 0.01}, std::pair{2.49, 3.0}}) {
    EXPECT_THAT(during(from_s, to_s, [](Period& period) { period.lines.clear(); }),
                Contains("frames_missing"));
    EXPECT_THAT(during(from_s, to_s, [](Period& period) { period.red = period.ir = 0; }),
                Contains("missing_pulses"));
  }
}

TEST(LightToTime, CatchesAFaultOfThePulseThatLastsForOnlyPartOfTheCapture) {
  using testing::ElementsAre;
  EXPECT_THAT(failures({.seconds = 8}), IsEmpty());
  EXPECT_THAT(failures({.seconds = 8, .fault_from_s = 5.5, .red_share = 0.8}), ElementsAre("ratio_swing"));
  EXPECT_THAT(failures({.seconds = 8, .fault_from_s = 5.5, .red_share = 0, .ir_share = 0}),
              Contains("weakest_pulse_pct"));
}

TEST(LightToTime, WithoutAStimulusHoldsEachReadingToTheLight) {
  using testing::ElementsAre;
  const auto with_line = [](const std::string& line) {
    return failures({.seconds = 8,
                     .change = [&](Period& period) { period.lines += period.number == 5000 ? line : ""; },
                     .stimulus_known = false});
  };
  EXPECT_THAT(with_line(""), IsEmpty());
  EXPECT_THAT(with_line("V,93,120\n"), ElementsAre("spo2_worst_error"));
  EXPECT_THAT(with_line("V,90,124\n"), ElementsAre("pulse_rate_worst_error_bpm"));
  const auto early = [](Period& period) { period.lines += period.number == 500 ? "V,90,124\n" : ""; };
  EXPECT_THAT(failures({.seconds = 8, .change = early, .stimulus_known = false}), IsEmpty())
      << "it averages earlier beats";
  // The light goes to 94 %, and the reading stays at 90.
  EXPECT_THAT(failures({.seconds = 8, .stimulus_known = false, .fault_from_s = 5.5, .red_share = 0.8}),
              ElementsAre("spo2_worst_error"));
}

TEST(LightToTime, ASequenceNumberMustWrap) {
  const auto unwrapped = [](Period& period) {
    period.lines.replace(2, period.lines.find(',', 2) - 2, std::to_string(65000 + period.number));
  };
  EXPECT_THAT(failures({.change = unwrapped}), Contains("frames_repeated"));
}

}  // namespace
}  // namespace oxirig
