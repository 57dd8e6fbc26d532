#include <numbers>

#include "rig/checks/general/general_testing.h"

namespace oxirig::test {
namespace {

using ::testing::HasSubstr;

TEST(Pulses, MeasuresACarrier) {
  CheckRig rig(
      "check = [{ kind = 'pulses', name = 'p', pin = 'a', rename = { frequency_hz = 'sample_rate_hz' } }]");
  rig.pins["a"] = {{100, 7, 30}};
  rig.watch(0.1);
  EXPECT_NEAR(rig.value("sample_rate_hz"), 10'000, 1e-6);
  EXPECT_NEAR(rig.value("p_duty_pct"), 30, 1e-9);
  for (const char* width : {"p_width_us", "p_width_min_us", "p_width_max_us"})
    EXPECT_NEAR(rig.value(width), 30, 1e-9);
  for (const char* period : {"p_period_min_us", "p_period_max_us"}) EXPECT_NEAR(rig.value(period), 100, 1e-9);
  EXPECT_NEAR(rig["p_width_us"].uncertainty, 0.408, 1e-9) << "widths that all round alike do not average out";
}

TEST(Pulses, SeesAPinThatStopsOrNeverStarts) {
  CheckRig rig("check = [{ kind = 'pulses', name = 'p', pin = 'a' }]");
  rig.watch(0.1);
  EXPECT_EQ(rig["p_frequency_hz"].state, Reading::State::missing);
  rig.pins["a"] = {{.period_us = 100, .offset_us = 7, .width_us = 30, .until_us = 90'000}};
  rig.watch(0.1);
  EXPECT_NEAR(rig.value("p_period_max_us"), 10'092, 10);
  rig.wired = {"b"};
  rig.watch(0.1);
  EXPECT_EQ(rig["p_frequency_hz"].state, Reading::State::not_applicable);
}

TEST(Pulses, KeepsToAGridWherePulsesAreLeftOut) {
  CheckRig rig("check = [{ kind = 'pulses', name = 'p', pin = 'a', grid = '1 ms' }]");
  rig.pins["a"] = {{4004, 10, 100}, {4004, 1011, 100}};
  rig.watch(0.401);
  EXPECT_NEAR(rig.value("p_frequency_hz"), 1e6 / 1001, 1e-6);
  EXPECT_NEAR(rig.value("p_skipped_pct"), 50, 1e-9);
  EXPECT_NEAR(rig.value("p_period_max_us"), 1001, 1e-9);
  rig.pins["a"] = {{1000, 10, 100, 100'000, 300'000}};
  rig.watch(0.4);
  EXPECT_NEAR(rig.value("p_skipped_pct"), 50, 0.5) << "silence at either end counts";
}

TEST(Sequence, CountsEachSlipAndOverlap) {
  CheckRig rig("check = [{ kind = 'sequence', name = 's', order = ['a', 'c', 'b', 'c'] }]");
  rig.pins = {{"a", {{1000, 500, 200}}}, {"b", {{1000, 1, 200}}}, {"c", {{500, 240, 200}}}};
  rig.watch(0.05);
  EXPECT_EQ(rig.value("s_order_errors"), 0);
  EXPECT_EQ(rig.value("s_overlaps"), 0);
  EXPECT_NEAR(rig.value("s_gap_min_us"), 39, 1e-9);
  rig.pins["a"].push_back({1000, 100, 10, 20'000, 21'000});
  rig.watch(0.05);
  EXPECT_EQ(rig.value("s_order_errors"), 2) << "the extra pulse, and the one that it puts out of step";
  EXPECT_NEAR(rig["s_order_errors"].history.front().time_s, 0.0201, 1e-9);
  EXPECT_EQ(rig.value("s_overlaps"), 1);
}

TEST(Window, MeasuresMarginsAndCountsViolations) {
  CheckRig rig(
      "check = [{ kind = 'window', name = 'in', pins = 'b', inside = 'a' },"
      "{ kind = 'window', name = 'out', pins = 'c', outside = 'a' }]");
  rig.pins = {{"a", {{1000, 100, 300}}}, {"b", {{1000, 120, 250}}}, {"c", {{1000, 450, 600}}}};
  rig.watch(0.05);
  EXPECT_EQ(rig.value("in_violations") + rig.value("out_violations"), 0);
  EXPECT_NEAR(rig.value("in_lead_min_us"), 20, 1e-9);
  EXPECT_NEAR(rig.value("in_lag_min_us"), 30, 1e-9);
  EXPECT_NEAR(rig.value("out_lead_min_us"), 50, 1e-9);
  rig.pins["b"] = {{1000, 120, 282}};
  rig.pins["c"] = {{1000, 399, 100}};
  rig.watch(0.05);
  EXPECT_EQ(rig.value("in_violations"), 50);
  EXPECT_EQ(rig.value("out_violations"), 0) << "one sample of skew";
}

TEST(Interval, MeasuresWithinItsGateAndHoldsTheReportAgainstIt) {
  CheckRig rig(
      "check = [{ kind = 'interval', name = 'i', from = 'a', to = { pin = 'b', edge = 'fall' }, during = 'c',"
      "reported = { field = 'x', tick = '10 ns', within = '10 ms' } }]");
  rig.pins = {
      {"a", {{5000, 100, 400}}}, {"b", {{10'000, 200, 50}, {10'000, 5200, 90}}}, {"c", {{10'000, 50, 500}}}};
  rig.line = [](double time_s) { return time_s == 0.5 ? "15300,0" : "15000,0"; };
  rig.watch(1);
  for (const char* time : {"i_mean_us", "i_min_us", "i_max_us"}) EXPECT_NEAR(rig.value(time), 150, 1e-9);
  EXPECT_EQ(rig.value("i_broken"), 0);
  EXPECT_NEAR(rig.value("i_report_error_us"), 3, 1e-9);
  rig.pins["b"] = {{10'000, 60, 20}};
  rig.watch(1);
  EXPECT_GE(rig.value("i_broken"), 100);
}

TEST(IntervalPleth, FindsRAndThePulseRate) {
  CheckRig rig(
      "check = [{ kind = 'interval-pleth', from = 'c', to = { pin = 'c', edge = 'fall' }, red = 'a', ir = "
      "'b' }]");
  rig.pins = {{"a", {{10'000, 1, 4900}}}, {"b", {{10'000, 5000, 4900}}}};
  for (uint64_t n = 0; n < 100; ++n) {
    const double blood = 0.5 - 0.5 * std::cos(2 * std::numbers::pi * static_cast<double>(n) / 100);
    rig.pins["c"].push_back(
        {1'000'000, n * 10'000 + 10, static_cast<uint64_t>(std::lround(4000 / (1 - 0.06 * blood)))});
    rig.pins["c"].push_back(
        {1'000'000, n * 10'000 + 5010, static_cast<uint64_t>(std::lround(4000 / (1 - 0.10 * blood)))});
  }
  rig.watch(5);
  EXPECT_NEAR(rig.value("ratio"), 0.6, 0.005);
  EXPECT_NEAR(rig.value("pulse_rate_bpm"), 60, 0.1);
}

TEST(LedEnergy, IsTimeOnByCurrentBySupply) {
  CheckRig rig(
      "check = [{ kind = 'led-energy', name = 'e', pins = ['a', 'b'], current = ['10 mA', '30 mA'], supply = "
      "'3 V' }]");
  rig.pins = {{"a", {{10'000, 10, 200}}}, {"b", {{10'000, 5000, 100}}}};
  rig.line = [](double time_s) { return std::lround(time_s * 100) % 50 == 0 ? "V97" : "0,0"; };
  rig.watch(2);
  EXPECT_NEAR(rig.value("e_duty_pct"), 3, 1e-4);
  EXPECT_NEAR(rig.value("e_power_mw"), 0.02 * 30 + 0.01 * 90, 1e-4);
  EXPECT_NEAR(rig.value("e_per_pulse_uj"), (6 + 9) / 2.0, 1e-9);
  EXPECT_NEAR(rig.value("e_per_reading_mj"), 0.75, 1e-4);
}

TEST(PinChecks, SayWhatIsWrongWithATable) {
  EXPECT_THAT(refusal_of("check = [{ kind = 'pulses', name = 'p', pin = 'v' }]"),
              HasSubstr("needs a digital pin"));
  EXPECT_THAT(refusal_of("check = [{ kind = 'pulses', name = 'p q', pin = 'a' }]"),
              HasSubstr("cannot name a measurement"));
  EXPECT_THAT(refusal_of("check = [{ kind = 'pulses', name = 'p', pin = 'a', report = 'duty_pc' }]"),
              HasSubstr("'duty_pct'"));
  EXPECT_THAT(refusal_of("check = [{ kind = 'sequence', name = 's', order = ['a', 'a'] }]"),
              HasSubstr("two or more"));
  EXPECT_THAT(refusal_of("check = [{ kind = 'window', name = 'w', pins = 'a', inside = 'a' }]"),
              HasSubstr("its own window"));
}

TEST(Sequence, WithAPeriodCountsCyclesThatAreLeftOutWhole) {
  CheckRig rig("check = [{ kind = 'sequence', name = 's', order = ['a', 'b'], period = '1 ms' }]");
  const auto errors_without = [&](uint64_t from_us, uint64_t to_us) {
    rig.pins = {{"a", {{1000, 10, 100, 0, from_us}, {1000, 10, 100, to_us}}},
                {"b", {{1000, 200, 100, 0, from_us}, {1000, 200, 100, to_us}}}};
    rig.watch(0.05);
    return rig.value("s_order_errors");
  };
  EXPECT_EQ(errors_without(20'000, 20'000), 0);
  EXPECT_EQ(errors_without(20'000, 21'000), 1);
  EXPECT_EQ(errors_without(0, 3000), 3);
  EXPECT_EQ(errors_without(45'000, 60'000), 5);
}

}  // namespace
}  // namespace oxirig::test
