#include "rig/checks/judge.h"

#include <cmath>

#include "rig/checks/tally.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

Judgement judge_one(const Reading& reading, const Limit& limit = {.min = 10, .max = 20, .marginal_max = 18}) {
  Findings findings;
  findings.add("x", reading);
  return judge(findings, {{"x", limit}}, {{"x", {}}}, {});
}

Outcome outcome_of(const Reading& reading) { return judge_one(reading).step.outcome; }

TEST(Judge, DecidesOnlyOutsideTheGuardBand) {
  EXPECT_EQ(outcome_of(Reading::of(20)), Outcome::pass);
  EXPECT_EQ(outcome_of(Reading::of(20.001)), Outcome::fail);
  EXPECT_EQ(outcome_of(Reading::of(17.9, 1)), Outcome::pass);
  EXPECT_EQ(outcome_of(Reading::of(18.1, 1)), Outcome::error);
  EXPECT_EQ(outcome_of(Reading::of(21.9, 1)), Outcome::error);
  EXPECT_EQ(outcome_of(Reading::of(22.1, 1)), Outcome::fail);
  EXPECT_FALSE(judge_one(Reading::of(19, 1)).complete);
}

TEST(Judge, MarksAMarginalPass) {
  EXPECT_TRUE(judge_one(Reading::of(19)).step.measurements.at(0).marginal);
  EXPECT_FALSE(judge_one(Reading::of(17)).step.measurements.at(0).marginal);
}

TEST(Judge, NeverPassesWithoutEvidence) {
  EXPECT_EQ(outcome_of(Reading::missing("no edges")), Outcome::fail);
  EXPECT_EQ(outcome_of(Reading::of(NAN)), Outcome::fail);
  EXPECT_EQ(outcome_of(Reading::of(15, NAN)), Outcome::fail);
  EXPECT_EQ(outcome_of(Reading::unresolved("too slow")), Outcome::error);
  EXPECT_EQ(judge({}, {{"x", {.max = 1}}}, {{"x", {}}}, {}).step.outcome, Outcome::error);

  Record record{.steps = {judge_one(Reading::not_applicable("not wired")).step}};
  EXPECT_EQ(record.steps[0].measurements.at(0).note, "not wired");
  conclude(record);
  EXPECT_EQ(record.outcome, Outcome::error);
}

TEST(Judge, ABrokenLimitOutweighsAnUndecidedOne) {
  Findings findings;
  findings.add("x", Reading::unresolved("too slow"));
  findings.add("y", Reading::of(2));
  EXPECT_EQ(judge(findings, {{"x", {.max = 1}}, {"y", {.max = 1}}}, {{"x", {}}, {"y", {}}}, {}).step.outcome,
            Outcome::fail);
}

TEST(Judge, FindsTheFirstViolationAndNotTheWorst) {
  Extremes extremes;
  for (const Moment moment : {Moment{1, 15}, Moment{2, 21}, Moment{3, 12}, Moment{4, 30}})
    extremes.add(moment.time_s, moment.value);
  const Judgement judgement = judge_one(extremes.greatest(""));
  EXPECT_EQ(judgement.step.measurements.at(0).value, 30);
  EXPECT_EQ(judgement.step.measurements.at(0).at_s, 2);
  EXPECT_TRUE(judgement.beyond_hope);
}

TEST(SeriesBuilder, StaysSmallAndKeepsItsSpan) {
  SeriesBuilder builder("ramp", "");
  for (int i = 0; i < 100'000; ++i) builder.add(i, 2 * i);
  Findings findings;
  builder.report(findings);
  const Series& series = findings.series.at(0);
  EXPECT_LE(series.values.size(), 1024);
  EXPECT_GT(series.time_s.back(), 99'000);
  EXPECT_EQ(series.values.back(), 2 * series.time_s.back());
}

}  // namespace
}  // namespace oxirig
