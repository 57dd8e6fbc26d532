// The checks on signals drawn here from the paper's figures alone, with no part of the virtual bench.
#include "rig/checks/light_to_time/light_to_time.h"

#include <fmt/core.h>

#include <numbers>

#include "rig/base/random.h"
#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/checks/judge.h"
#include "rig/checks/uart/uart_checks.h"
#include "rig/config/plan.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr double kSlotS = 655.35e-6;

struct Period {
  int number = 0;
  double start_s = 0;
  long red = 0;  // on the pins
  long ir = 0;
  std::string lines;
};

struct Drawing {
  double rate_hz = 12e6;
  uint64_t first_index = 0;
  double seconds = 2.5;
  double bpm = 120;
  double noise = 2.4e-4;
  bool through_port = false;
  std::function<void(Period&)> change = [](Period&) {};
  bool stimulus_known = true;
  double fault_from_s = INFINITY;  // from then on, the colours have these shares of their pulse
  double red_share = 1;
  double ir_share = 1;
};

class Sketch {
 public:
  explicit Sketch(const Drawing& drawing) : drawing_(drawing), traces_{{}, {}, {.initial = true}} {
    Random random(7);
    int beats = 0;
    for (int n = 0; n * 2 * kSlotS < drawing.seconds + 0.01; ++n) {
      const double t = n * 2 * kSlotS + 1e-4;
      const double blood = std::pow(std::sin(std::numbers::pi * t * drawing.bpm / 60), 6);
      const auto count = [&](double base, double perfusion) {
        return std::lround(base / (1 - perfusion * blood) * random.normal(1, drawing.noise));
      };
      const bool faulty = t > drawing.fault_from_s;
      Period period{n, t, count(41700, 0.024 * (faulty ? drawing.red_share : 1)),
                    count(33000, 0.03 * (faulty ? drawing.ir_share : 1))};
      period.lines = fmt::format("S,{},{},{}\r\n", (65000 + n) % 65536, period.red, period.ir);
      if (t * drawing.bpm / 60 > beats + 0.3)
        period.lines += fmt::format("V,90.{},{}\r\n", beats++ % 2, drawing.bpm);
      drawing.change(period);
      pulse(0, period.start_s, period.red);
      pulse(1, period.start_s + kSlotS, period.ir);
      send(t + kSlotS + 360e-6, period.lines);
    }
  }

  void play(Analysis& analysis) const {
    const double origin_s = analysis.conditions().start_s;
    auto burst = bursts_.begin();
    for (int piece = 0; piece * 0.05 < drawing_.seconds - 1e-9; ++piece) {
      LogicBlock block{index_at(piece * 0.05), index_at((piece + 1) * 0.05)};
      for (const Trace& whole : traces_) {
        const auto first = std::lower_bound(whole.edges.begin(), whole.edges.end(), block.begin);
        block.traces.push_back({whole.initial != ((first - whole.edges.begin()) % 2 == 1),
                                {first, std::lower_bound(first, whole.edges.end(), block.end)}});
      }
      for (; burst != bursts_.end() && burst->first < (piece + 1) * 0.05; ++burst)
        analysis.feed_port(origin_s + burst->first, burst->second);
      analysis.feed_logic(block);
    }
  }

 private:
  uint64_t index_at(double time_s) const {
    return drawing_.first_index + static_cast<uint64_t>(std::ceil(time_s * drawing_.rate_hz));
  }

  void pulse(size_t colour, double start_s, long count) {
    if (count == 0) return;
    traces_[colour].edges.insert(
        traces_[colour].edges.end(),
        {index_at(start_s), index_at(start_s + static_cast<double>(count + 1) * 1e-8)});
  }

  void send(double time_s, const std::string& bytes) {
    if (drawing_.through_port)
      return void(bursts_.emplace_back(std::ceil(time_s / 0.08) * 0.08 + 0.11, bytes));
    Trace& tx = traces_[2];
    for (const char byte : bytes) {
      for (int bit = 0; bit < 10; ++bit, time_s += 1 / 921600.0) {
        const bool level = bit == 9 || (bit > 0 && (byte >> (bit - 1) & 1) != 0);
        if (level != tx.final_level()) tx.edges.push_back(index_at(time_s));
      }
    }
  }

  Drawing drawing_;
  std::vector<Trace> traces_;
  std::vector<std::pair<double, std::string>> bursts_;
};

StepRecord judge_drawing(const Drawing& drawing) {
  const Board board = parse_board(load_document("board", "light-to-time"));
  CheckKinds kinds = {{"light-to-time", light_to_time_check}};
  add_uart_checks(kinds);
  const std::vector<CheckRecipe> checks = read_checks(board, kinds);
  std::map<std::string, std::string> channels = {{"red", "R"}, {"ir", "IR"}};
  if (!drawing.through_port) channels["tx"] = "TX";
  Conditions conditions = wiring_conditions(board, CaptureInfo{drawing.rate_hz, {"R", "IR", "TX"}}, channels,
                                            drawing.through_port ? std::optional(0.25) : std::nullopt);
  conditions.start_s = conditions.steady_s = static_cast<double>(drawing.first_index) / drawing.rate_hz;
  if (drawing.stimulus_known)
    conditions.stimulus = Finger{.spo2 = 90, .ratio = 0.8, .pulse_rate_bpm = drawing.bpm};
  Analysis analysis(board, checks, conditions);
  Sketch(drawing).play(analysis);
  const Catalogue catalogue = catalogue_of(checks);
  const Findings findings = analysis.findings();
  StepRecord step = judge(findings, parse_common_limits(load_document("plan", board.plan), board, catalogue),
                          catalogue, conditions)
                        .step;
  step.note = join(findings.rig_doubts);
  return step;
}

std::vector<std::string> failures(const Drawing& drawing) {
  std::vector<std::string> names;
  for (const Measurement& measurement : judge_drawing(drawing).measurements) {
    if (measurement.outcome > Outcome::pass) names.push_back(measurement.name);
  }
  return names;
}

Drawing with_change_at(int number, const std::function<void(Period&)>& change, bool through_port = false) {
  return {.through_port = through_port, .change = [=](Period& period) {
            if (period.number == number) change(period);
          }};
}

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
