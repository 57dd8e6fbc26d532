#include "reports/statistics/line_statistics.h"

#include <numeric>

#include "reports/database/open_run.h"
#include "reports/database/purpose.h"
#include "reports/database/testing/database_testing.h"
#include "rig/base/random.h"

namespace oxirig {
namespace {

std::vector<double> normal_values(Random& random, size_t count, double mean = 0) {
  std::vector<double> values(count);
  for (double& value : values) value = random.normal(mean);
  return values;
}

TEST(Process, CapabilityFollowsItsDefinitions) {
  const std::vector<double> values = {9, 11, 9, 11};
  const Capability both = capability_of(values, 4, 22);
  EXPECT_NEAR(both.cp.value(), 18 / (6 * 2 / 1.128), 1e-12);
  EXPECT_NEAR(both.cpk.value(), 6 / (3 * 2 / 1.128), 1e-12);
  EXPECT_NEAR(both.ppk.value(), 6 / (3 * std::sqrt(4 / 3.0)), 1e-12);
  const Capability beyond = capability_of(values, std::nullopt, 8);
  EXPECT_FALSE(beyond.cp);
  EXPECT_LT(beyond.cpk.value(), 0);
  EXPECT_FALSE(capability_of(std::vector(7, 0.1), 0, 1).cpk);
}

TEST(Process, AWildValueStaysOutOfTheBins) {
  Random random(1);
  std::vector<double> values = normal_values(random, 100);
  values.push_back(1e6);
  const Histogram histogram = histogram_of(values);
  EXPECT_EQ(histogram.above, 1);
  EXPECT_EQ(std::accumulate(histogram.counts.begin(), histogram.counts.end(), size_t{0}), 100);
  EXPECT_LT(histogram.bin_width, 1);
}

TEST(Process, FlagsAShiftOfTwoSigmaButNotNoiseOrBadBoards) {
  Random random(2);
  int false_alarms = 0;
  int found = 0;
  for (int chart = 0; chart < 1000; ++chart) {
    std::vector<double> values = normal_values(random, 100);
    values[10] = values[95] = values[99] = 1000;
    false_alarms += drift_of(values) ? 1 : 0;
    for (size_t i = 80; i < 100; ++i) values[i] += 2;
    found += drift_of(values).value_or(0) > 0 ? 1 : 0;
  }
  EXPECT_LE(false_alarms, 2);
  EXPECT_GE(found, 980);
}

class Statistics : public testing::Test {
 protected:
  Statistics() { database_->run("PRAGMA synchronous = OFF"); }

  void add(const std::string& serial, Outcome outcome, const std::function<void(Record&)>& change = {},
           double ratio = 0.52) {
    Record record = test::sample_run(serial, outcome, minute_++, ratio);
    if (change) change(record);
    test::store(*database_, record);
  }

  test::Scratch scratch_;
  std::unique_ptr<Sql> database_ = open_station_database(scratch_ / "results.db");
  int minute_ = 0;
};

TEST_F(Statistics, YieldCountsBoardsAndNotTheRigsFaults) {
  add("mended", Outcome::fail);
  add("scrap", Outcome::fail);
  add("scrap", Outcome::fail);
  add("mended", Outcome::pass);
  add("unlucky", Outcome::error);
  add("unlucky", Outcome::pass);
  add("unlucky", Outcome::aborted);
  add("", Outcome::pass);
  add("", Outcome::fail, [](Record& r) { r.diagnosis = {{"clock", "Slow."}}; });
  add("gold", Outcome::pass, mark_known_good);

  const LineStatistics all = line_statistics(*database_, {});
  EXPECT_EQ(all.yield.boards, 5);
  EXPECT_EQ(all.yield.first_pass_pct(), 40);
  EXPECT_EQ(all.yield.final_pct(), 60);
  ASSERT_EQ(all.failures.size(), 2);
  EXPECT_EQ(all.failures[0].cause, "red-led");
  EXPECT_EQ(all.failures[0].count, 2);
  EXPECT_EQ(all.failures[1].cumulative_pct, 100);
  EXPECT_EQ(all.measurements.at(0).capability.count, 5);

  // A board that failed before the period is no first-time pass within it.
  const Yield later =
      line_statistics(*database_, {.filter = {.serial = "mended", .since_utc = "2026-03-01T00:02"}}).yield;
  EXPECT_EQ(later.first_pass_pct(), std::nullopt);
  EXPECT_EQ(later.final_pct(), 100);
}

TEST_F(Statistics, NeverMixSimulatedRunsWithRealOnes) {
  add("A", Outcome::pass, [](Record& r) { r.simulated = true; });
  EXPECT_TRUE(line_statistics(*database_, {}).simulated);
  add("A", Outcome::fail);
  const LineStatistics real = line_statistics(*database_, {});
  EXPECT_FALSE(real.simulated);
  EXPECT_EQ(real.left_out, 1);
  EXPECT_EQ(real.yield.first_pass_pct(), 0);
  EXPECT_EQ(line_statistics(*database_, {.filter = {.simulated = true}}).yield.first_pass_pct(), 100);
}

TEST_F(Statistics, NameTheSlotThatDrifts) {
  Random random(3);
  for (int round = 0; round < 70; ++round) {
    for (const std::string slot : {"A", "B", "C"}) {
      const double drift = slot == "B" ? 0.0003 * round : 0;
      add(
          slot + std::to_string(round), Outcome::pass, [&](Record& r) { r.slot = slot; },
          random.normal(0.52 + drift, 0.004));
    }
  }
  const auto charts = line_statistics(*database_, {}).measurements.at(0).charts;
  ASSERT_EQ(charts.size(), 3);
  for (const ControlChart& chart : charts) {
    EXPECT_EQ(chart.drift.value_or(0) > 0, chart.slot == "B");
    EXPECT_EQ(chart.offset.has_value(), chart.slot == "B");
  }
}

TEST_F(Statistics, NameTheBuildThatMovedAMeasurement) {
  Random random(4);
  for (const std::string build : {"1.9", "1.10", "1.11"}) {
    for (int night = 0; night < 20; ++night)
      add(
          "N", Outcome::pass, [&](Record& r) { r.firmware.version = build; },
          random.normal(build == "1.11" ? 0.55 : 0.52, 0.004));
  }
  const auto builds = line_statistics(*database_, {}).measurements.at(0).builds;
  ASSERT_EQ(builds.size(), 3);
  EXPECT_EQ(builds[1].firmware, "1.10");
  EXPECT_FALSE(builds[1].shift);
  EXPECT_NEAR(builds[2].shift.value(), 0.03, 0.005);
}

}  // namespace
}  // namespace oxirig
