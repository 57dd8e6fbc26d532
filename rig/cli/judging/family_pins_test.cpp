// Faults of the other families that happen once, on pins drawn here and not by their virtual boards.
#include "drivers/files/whole_capture.h"
#include "rig/cli/judging/judging_test.h"

namespace oxirig::test {
namespace {

/// A pulse in each period, in microseconds. The one in the tenth period ends `once_later_us` later.
struct DrawnPin {
  std::string name;
  int64_t period_us = 0;
  int64_t from_us = 0;
  int64_t to_us = 0;
  int64_t once_later_us = 0;
};

/// Of 0.2 s at 4 MS/s.
Outcome outcome_on(const std::string& board, const std::vector<DrawnPin>& pins,
                   const std::string& measurement) {
  CaptureInfo info{.sample_rate_hz = 4e6};
  LogicBlock block{.end = 800'000};
  for (const DrawnPin& pin : pins) {
    info.channels.push_back(pin.name);
    Trace& trace = block.traces.emplace_back();
    for (int64_t n = 0; (n + 1) * pin.period_us <= 200'000; ++n) {
      trace.edges.push_back(4 * (n * pin.period_us + pin.from_us));
      trace.edges.push_back(4 * (n * pin.period_us + pin.to_us + (n == 10 ? pin.once_later_us : 0)));
    }
  }
  const Scratch scratch;
  BlockList source(info, {block});
  write_sr(scratch / "pins.sr", source);
  const Record record = judged({"analyze", scratch / "pins.sr", "--board", board}).record;
  const Measurement* found = record.steps.at(0).find(measurement);
  return found != nullptr ? found->outcome : Outcome::skipped;
}

TEST(FamilyPins, OneRuntOrStretchedCarrierPulseFailsALockInBoard) {
  const auto outcome = [](int64_t later_us, const std::string& measurement) {
    return outcome_on("lock-in", {{"LED_R", 100, 1, 51, later_us}, {"LED_IR", 50, 1, 26, later_us}},
                      measurement);
  };
  for (const std::string colour : {"red", "ir"}) {
    for (const auto& [later_us, name] :
         {std::pair{-10, "_carrier_width_min_us"}, std::pair{10, "_carrier_width_max_us"}}) {
      EXPECT_EQ(outcome(0, colour + name), Outcome::pass);
      EXPECT_EQ(outcome(later_us, colour + name), Outcome::fail);
    }
  }
}

TEST(FamilyPins, LedsThatOverlapOrMissATurnFailAFourPhaseBoard) {
  const auto outcome = [](int64_t red_later_us, int64_t ir_period_us, const std::string& measurement) {
    return outcome_on("four-phase",
                      {{"LED_R", 10'000, 50, 270, red_later_us},
                       {"LED_IR", ir_period_us, 550, 770},
                       {"SP1", 10'000, 120, 260},
                       {"SP2", 10'000, 370, 510},
                       {"SP3", 10'000, 620, 760},
                       {"SP4", 10'000, 870, 1010},
                       {"AWAKE", 10'000, 1, 1200}},
                      measurement);
  };
  EXPECT_EQ(outcome(0, 10'000, "led_overlaps"), Outcome::pass);
  EXPECT_EQ(outcome(300, 10'000, "led_overlaps"), Outcome::fail);
  EXPECT_EQ(outcome(0, 10'000, "led_order_errors"), Outcome::pass);
  EXPECT_EQ(outcome(0, 20'000, "led_order_errors"), Outcome::fail);
}

TEST(FamilyPins, ARedLedThatOutlastsItsRampFailsAnAdaptiveBoard) {
  const auto outcome = [](int64_t later_us) {
    return outcome_on("adaptive-tdc",
                      {{"LED_R", 10'000, 50, 251, later_us},
                       {"LED_IR", 10'000, 5050, 5251},
                       {"CMP1", 5000, 150, 255},
                       {"CMP2", 5000, 250, 255},
                       {"AVDD_EN", 5000, 20, 300}},
                      "red_off_max_us");
  };
  EXPECT_EQ(outcome(0), Outcome::pass);
  EXPECT_EQ(outcome(20), Outcome::fail);
}

}  // namespace
}  // namespace oxirig::test
