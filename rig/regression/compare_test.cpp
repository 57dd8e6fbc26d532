#include "rig/regression/compare.h"

#include "rig/base/random.h"
#include "rig/regression/comparison_json.h"
#include "rig/regression/wording.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

Measurement spo2_of(double value) {
  return {.name = "reported_spo2",
          .value = value,
          .unit = "%",
          .uncertainty = 0.01,
          .low = 88,
          .high = 92,
          .drift = 0.5,
          .outcome = value >= 88 && value <= 92 ? Outcome::pass : Outcome::fail};
}

Record run_of(const std::vector<Measurement>& measurements) {
  Record record{.steps = {{.name = "spo2-90", .outcome = Outcome::pass, .measurements = measurements}}};
  for (const Measurement& one : measurements)
    record.steps[0].outcome = worst(record.steps[0].outcome, one.outcome);
  conclude(record);
  return record;
}

std::string_view kind_of(const Measurement& before, const Measurement& after) {
  return change_name(compare_records(run_of({before}), run_of({after})).changes.at(0).kind);
}

template <class Edit>
Measurement edited(Measurement measurement, const Edit& edit) {
  edit(measurement);
  return measurement;
}

TEST(Compare, AMoveMustExceedBothTheDriftAndTheUncertainty) {
  EXPECT_EQ(kind_of(spo2_of(90), spo2_of(90.49)), "unchanged");
  EXPECT_EQ(kind_of(spo2_of(90), spo2_of(90.51)), "moved");
  EXPECT_EQ(kind_of(spo2_of(90), spo2_of(89.49)), "moved");
  const Measurement noisy = edited(spo2_of(90), [](auto& m) { m.uncertainty = 0.3; });
  EXPECT_EQ(kind_of(noisy, spo2_of(90.9)), "unchanged");
  EXPECT_EQ(kind_of(noisy, spo2_of(91.1)), "moved");
}

TEST(Compare, WithoutADriftTheLimitsOrTheUncertaintySetTheScale) {
  const auto plain = [](double value) { return edited(spo2_of(value), [](auto& m) { m.drift.reset(); }); };
  EXPECT_EQ(kind_of(plain(90), plain(90.39)), "unchanged");
  EXPECT_EQ(kind_of(plain(90), plain(90.41)), "moved");
  const auto free = [&](double value) {
    return edited(plain(value), [](auto& m) { m.low = m.high = std::nullopt; });
  };
  EXPECT_EQ(kind_of(free(90), free(90.1)), "moved");
  const auto bare = [&](double value) { return edited(free(value), [](auto& m) { m.uncertainty.reset(); }); };
  EXPECT_EQ(kind_of(bare(90), bare(91)), "not_judged");
}

TEST(Compare, FollowsAStimulusThatWasSetDifferently) {
  const auto at = [](double value, double set) {
    return edited(spo2_of(value), [&](auto& m) { m.expected = set; });
  };
  EXPECT_EQ(kind_of(at(90, 90), at(91, 91)), "unchanged");
  EXPECT_EQ(kind_of(at(90, 90), at(90, 91)), "moved");
}

TEST(Compare, TellsNewFailuresFromOldOnes) {
  EXPECT_EQ(kind_of(spo2_of(88.1), spo2_of(87.9)), "new_failure");
  EXPECT_EQ(kind_of(spo2_of(80), spo2_of(80)), "still_failing");
  EXPECT_EQ(kind_of(spo2_of(80), spo2_of(90)), "fixed");
  EXPECT_EQ(compare_records(run_of({spo2_of(80)}), run_of({spo2_of(90)})).outcome, Outcome::pass);

  Record crashed = run_of({spo2_of(90)});
  crashed.outcome = crashed.steps[0].outcome = Outcome::fail;
  crashed.steps[0].note = "the firmware crashed";
  EXPECT_EQ(change_sentence(compare_records(run_of({spo2_of(90)}), crashed).changes.at(0)),
            "spo2-90: new failure (the firmware crashed)");
  crashed.steps[0].outcome = Outcome::pass;
  EXPECT_EQ(compare_records(run_of({spo2_of(90)}), crashed).regressions(), 1);
}

TEST(Compare, ACheckCanVanishInManyWays) {
  EXPECT_EQ(kind_of(spo2_of(90), edited(spo2_of(90), [](auto& m) { m.outcome = Outcome::skipped; })),
            "vanished");
  EXPECT_EQ(kind_of(spo2_of(90), edited(spo2_of(90), [](auto& m) { m.value = NAN; })), "vanished");
  EXPECT_EQ(kind_of(spo2_of(90), edited(spo2_of(90), [](auto& m) { m.low = m.high = std::nullopt; })),
            "vanished");
  EXPECT_EQ(kind_of(spo2_of(90), edited(spo2_of(90), [](auto& m) { m.name = "renamed"; })), "vanished");
  EXPECT_EQ(kind_of(spo2_of(90), edited(spo2_of(90), [](auto& m) { m.unit = "ppm"; })), "vanished");
  Record other = run_of({spo2_of(90)});
  other.steps[0].name = "spo2-91";
  EXPECT_EQ(comparison_summary(compare_records(run_of({spo2_of(90)}), other)),
            "1 regression: 1 vanished. 1 added.");
  EXPECT_EQ(compare_records(run_of({spo2_of(90)}), other, {"spo2-90"}).regressions(), 0);
}

TEST(Compare, OnlyTheLastAttemptCounts) {
  Record retried = run_of({spo2_of(80)});
  retried.steps[0].retried = true;
  retried.steps.push_back(run_of({spo2_of(90)}).steps[0]);
  conclude(retried);
  EXPECT_EQ(comparison_summary(compare_records(retried, retried)), "No regressions. 1 unchanged.");
}

TEST(Compare, ARigErrorIsNoRegressionAndNoBaseline) {
  const Record broken{.outcome = Outcome::error};
  const Comparison comparison = compare_records(run_of({spo2_of(90)}), broken);
  EXPECT_EQ(comparison.outcome, Outcome::error);
  EXPECT_EQ(comparison.regressions(), 0);
  EXPECT_THAT(test::input_error([&] { check_baseline(broken, "old.json"); }),
              HasSubstr("old.json: this run ended as"));
  EXPECT_THAT(test::input_error([&] { check_baseline(run_of({}), "old.json"); }),
              HasSubstr("measured nothing"));
}

TEST(Compare, HundredsOfNoisyMeasurementsRaiseNoAlarmYetOneRealMoveDoes) {
  EXPECT_NEAR(coverage_factor(1), 3.2905, 1e-4);  // the normal distribution's 0.9995 quantile
  EXPECT_NEAR(coverage_factor(1000), 4.8916, 1e-4);
  Random random(1);
  const auto noisy_run = [&] {
    Record record{.outcome = Outcome::pass};
    for (int step = 0; step < 30; ++step) {
      record.steps.push_back({.name = std::to_string(step), .outcome = Outcome::pass});
      for (int i = 0; i < 10; ++i) {
        record.steps.back().measurements.push_back({.name = std::to_string(i),
                                                    .value = random.normal(),
                                                    .uncertainty = 1,
                                                    .outcome = Outcome::pass});
      }
    }
    return record;
  };
  int alarms = 0;
  for (int i = 0; i < 100; ++i) alarms += compare_records(noisy_run(), noisy_run()).regressions() > 0 ? 1 : 0;
  EXPECT_LE(alarms, 1);
  Record moved = noisy_run();
  *moved.steps[7].measurements[3].value += 12;
  EXPECT_EQ(compare_records(noisy_run(), moved).regressions(), 1);
}

TEST(Compare, ARegressionFailsTheRunAndTheRunCanStillBeABaseline) {
  const Record baseline = run_of({spo2_of(90)});
  Record current = run_of({spo2_of(89.2)});
  add_comparison(current, compare_records(baseline, current), baseline);
  EXPECT_EQ(current.outcome, Outcome::fail);
  EXPECT_THAT(current.diagnosis.at(0).sentence,
              HasSubstr("spo2-90 reported_spo2 moved from 90.00 % to 89.20 % (-0.80, allowed ±0.5)"));
  EXPECT_THAT(current.sections["regressions"], HasSubstr(R"("kind":"moved")"));
  EXPECT_EQ(compare_records(current, run_of({spo2_of(89.2)})).outcome, Outcome::pass);

  const Record accepted = run_of({spo2_of(89.2)});
  drop_comparison(current);
  add_comparison(current, compare_records(accepted, current), accepted);
  EXPECT_EQ(current.outcome, Outcome::pass);
  EXPECT_TRUE(current.diagnosis.empty());
}

TEST(Conclude, AnUndecidedLimitOutweighsAPassButNotAFailure) {
  const StepRecord undecided{.outcome = Outcome::error, .measurements = {{.outcome = Outcome::error}}};
  const StepRecord cut_short{.outcome = Outcome::error, .measurements = {{}}, .note = "the analyzer stopped"};
  const auto with = [](const StepRecord& step, Outcome other) {
    Record record{.steps = {step, {.outcome = other}}};
    conclude(record);
    return record.outcome;
  };
  EXPECT_EQ(with(undecided, Outcome::pass), Outcome::error);
  EXPECT_EQ(with(undecided, Outcome::fail), Outcome::fail);
  EXPECT_EQ(with(cut_short, Outcome::fail), Outcome::error);
}

TEST(Compare, WhatNobodyWatchesMayComeAndGo) {
  const Record shard = run_of({spo2_of(90), {.name = "startup_s", .value = 1.2, .outcome = Outcome::pass}});
  EXPECT_EQ(compare_records(shard, run_of({spo2_of(90)})).regressions(), 0);
}

}  // namespace
}  // namespace oxirig
