// What a bench adds to drawn signals, and the causes that are given for faults outside the catalogue.
#include "rig/checks/light_to_time/drawing_testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

constexpr uint64_t kSecond = 12'000'000;

Drawing spoilt(const std::function<void(std::vector<Trace>&)>& spoil) { return {.spoil = spoil}; }

void add_edges(Trace& trace, const std::vector<uint64_t>& edges) {
  for (const uint64_t edge : edges) trace.edges.insert(std::ranges::lower_bound(trace.edges, edge), edge);
}

/// The trace keeps `level` from `from` until `to`.
void hold(Trace& trace, uint64_t from, uint64_t to, bool level) {
  const auto level_at = [&](uint64_t sample) {
    return trace.initial != ((std::ranges::upper_bound(trace.edges, sample) - trace.edges.begin()) % 2 == 1);
  };
  const bool before = level_at(from - 1);
  const bool after = level_at(to);
  std::erase_if(trace.edges, [&](uint64_t edge) { return edge >= from && edge <= to; });
  if (before != level) add_edges(trace, {from});
  if (after != level) add_edges(trace, {to});
}

std::string first_cause(const Drawing& drawing) {
  std::vector<Cause> causes;
  judge_drawing(drawing, &causes);
  return causes.empty() ? "" : causes[0].id + ": " + causes[0].sentence;
}

Drawing with_counts(const std::function<std::pair<long, long>(const Period&)>& counts) {
  return {.change = [=](Period& period) {
    const auto [red, ir] = counts(period);
    period.lines.replace(0, period.lines.find('\r'), fmt::format("S,{},{},{}", period.number, red, ir));
  }};
}

TEST(OnABench, GlitchesRingingAndCrosstalkAreCountedAndARuntFails) {
  const StepRecord step = judge_drawing(spoilt([](std::vector<Trace>& pins) {
    add_edges(pins[0],
              {pins[0].edges[100] + 1, pins[0].edges[100] + 3, pins[1].edges[200], pins[1].edges[200] + 2});
  }));
  EXPECT_EQ(step.outcome, Outcome::pass);
  EXPECT_EQ(step.find("probe_glitches")->value, 2);
  EXPECT_THAT(failures(spoilt([](std::vector<Trace>& pins) {
                add_edges(pins[0], {pins[0].edges[101] + 900, pins[0].edges[101] + 912});
              })),
              testing::Contains("extra_pulses"));
}

TEST(OnABench, AGlitchThatMovesAnEdgeDecidesNothing) {
  const StepRecord step = judge_drawing(spoilt([](std::vector<Trace>& pins) {
    add_edges(pins[0], {pins[0].edges[101] - 4, pins[0].edges[101] - 2});
  }));
  EXPECT_EQ(step.outcome, Outcome::error);
  EXPECT_THAT(step.find("count_error")->note, HasSubstr("ringing"));
}

TEST(OnABench, ASlowAnalyzerCannotTellAGlitchFromARunt) {
  const auto spoil = [](std::vector<Trace>& pins) {
    add_edges(pins[0], {pins[0].edges[101] + 50, pins[0].edges[101] + 51});
  };
  EXPECT_THAT(judge_drawing({.rate_hz = 1e6, .spoil = spoil}).note, HasSubstr("too slow to tell"));
}

TEST(OnABench, PulsesMayAllSeemATenthOfAMicrosecondLongerOrShorter) {
  const auto widened = [](long clocks) {
    return failures({.rate_hz = 24e6, .change = [=](Period& period) {
                       period.red += clocks;
                       period.ir += clocks;
                     }});
  };
  EXPECT_THAT(widened(9), testing::IsEmpty());
  EXPECT_THAT(widened(-11), testing::IsEmpty());
  EXPECT_THAT(widened(22), testing::ElementsAre("count_error"));
}

TEST(OnABench, AProbeThatFallsOffHighOrLowOrForAMomentIsDoubted) {
  for (const bool level : {false, true}) {
    for (const uint64_t to : {kSecond + kSecond / 50, 9 * kSecond})
      EXPECT_THAT(
          judge_drawing(spoilt([=](std::vector<Trace>& pins) { hold(pins[1], kSecond, to, level); })).note,
          HasSubstr("no pulses on O_IR"));
  }
  EXPECT_THAT(judge_drawing(spoilt([](std::vector<Trace>& pins) {
                hold(pins[2], kSecond, 9 * kSecond, false);
              })).note,
              HasSubstr("TX stays"));
  EXPECT_EQ(
      judge_drawing(spoilt([](std::vector<Trace>& pins) { hold(pins[2], kSecond, 9 * kSecond, true); })).note,
      "")
      << "the UART has stopped";
  EXPECT_THAT(judge_drawing(spoilt([](std::vector<Trace>& pins) { pins[1] = pins[0]; })).note,
              HasSubstr("one and the same"));
}

TEST(OnABench, HumOnEveryProbeAndLostSamplesAreDoubted) {
  EXPECT_THAT(judge_drawing(spoilt([](std::vector<Trace>& pins) {
                for (uint64_t from = kSecond; from < kSecond * 12 / 10; from += kSecond / 50) {
                  for (Trace& pin : pins) hold(pin, from, from + kSecond / 200, false);
                }
              })).note,
              HasSubstr("ground lead"));
  EXPECT_THAT(judge_drawing({.seconds = 2.4,
                             .spoil =
                                 [](std::vector<Trace>& pins) {
                                   constexpr uint64_t kLost = 81'234;
                                   for (Trace& pin : pins) {
                                     hold(pin, kSecond, kSecond + kLost, false);
                                     for (uint64_t& edge : pin.edges)
                                       edge -= edge >= kSecond + kLost ? kLost - 1 : 0;
                                   }
                                 }})
                  .note,
              HasSubstr("lost samples"));
}

TEST(Escapes, FramesThatLagForAWhileAndReadingsThatComeOnlyAtTheEndFail) {
  EXPECT_THAT(failures({.frames_late_from_s = 1}), testing::Contains("frame_lag"));
  const auto invalid_at_first = [](Period& period) {
    if (const size_t reading = period.lines.find('V'); reading != std::string::npos && period.start_s < 4)
      period.lines.replace(reading, std::string::npos, "V,-,-\n");
  };
  EXPECT_THAT(failures({.seconds = 5, .change = invalid_at_first}), testing::ElementsAre("readings_missing"));
}

TEST(Causes, SayHowTheCountsDifferFromTheirPulses) {
  EXPECT_THAT(first_cause(with_counts([](const Period& p) {
                return std::pair{p.red & ~64, p.ir & ~64};
              })),
              HasSubstr("bit 6 is stuck at 0"));
  EXPECT_THAT(first_cause(with_counts([](const Period& p) {
                return std::pair{p.red - 65536, p.ir - 65536};
              })),
              HasSubstr("signed"));
  EXPECT_THAT(first_cause(with_counts([](const Period& p) {
                return std::pair{p.red + 60, p.ir + 60};
              })),
              HasSubstr("latched at the wrong moment"));
  EXPECT_THAT(first_cause(with_counts([](const Period& p) {
                return std::pair{p.red * 101 / 100, p.ir * 101 / 100};
              })),
              HasSubstr("another clock or scale"));
  EXPECT_THAT(first_cause(with_counts([](const Period& p) {
                return std::pair{p.red, 33333L};
              })),
              HasSubstr("in infrared alone, the count is frozen"));
  long last_red = 41700;
  EXPECT_THAT(first_cause(with_counts([&](const Period& p) {
                return std::pair{std::exchange(last_red, p.red), p.ir};
              })),
              HasSubstr("the sample before"));
}

TEST(Causes, TellTheWaysInWhichSlotsAreUneven) {
  Random random(3);
  EXPECT_THAT(first_cause({.change = [&](Period& period) { period.start_s += random.uniform(0, 3e-6); }}),
              HasSubstr("clock-jitter"));
  EXPECT_THAT(first_cause(with_change_at(700, [](Period& period) { period.start_s += 5e-6; })),
              HasSubstr("a few are out of step"));
  EXPECT_THAT(first_cause(spoilt([](std::vector<Trace>& pins) {
                for (uint64_t& edge : pins[1].edges) edge += 30;
              })),
              HasSubstr("steady but unequal"));
  EXPECT_THAT(first_cause(spoilt([](std::vector<Trace>& pins) {
                for (size_t i = 0; i < pins.size(); ++i) hold(pins[i], kSecond, 9 * kSecond, i == 2);
              })),
              HasSubstr("stall"));
}

TEST(Causes, TellTheWaysInWhichTxGivesNoFrame) {
  EXPECT_THAT(first_cause(spoilt([](std::vector<Trace>& pins) { pins[2].initial = false; })),
              HasSubstr("uart-inverted"));
  EXPECT_THAT(first_cause(spoilt([](std::vector<Trace>& pins) {
                for (uint64_t& edge : pins[2].edges) edge *= 2;
              })),
              HasSubstr("about 46"));
  EXPECT_THAT(first_cause(spoilt([](std::vector<Trace>& pins) {
                for (size_t i = 1; i < pins[2].edges.size(); i += 2) pins[2].edges[i] += 8;
              })),
              HasSubstr("slower to change"));
  EXPECT_THAT(first_cause({.change = [](Period& period) { period.lines = "\x95\xAA\x55\x81\n"; }}),
              HasSubstr("uart-framing"));
}

TEST(Causes, NameExchangedReadingsAnInvertedRatioAndALightThatDropsOut) {
  const auto reading = [](const std::string& line) {
    return first_cause({.change = [=](Period& period) {
      if (const size_t at = period.lines.find('V'); at != std::string::npos)
        period.lines.replace(at, std::string::npos, line);
    }});
  };
  EXPECT_THAT(reading("V,120,90\n"), HasSubstr("fields-exchanged"));
  EXPECT_THAT(reading("V,78.8,120\n"), HasSubstr("ratio-inverted"));
  EXPECT_THAT(first_cause(with_change_at(700, [](Period& period) { period.red = 60000; })),
              HasSubstr("In red alone"));
}

}  // namespace
}  // namespace oxirig
