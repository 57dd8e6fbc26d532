// Steps that exercise a board's curve and commands, limits that cannot apply, a bench's probes, and --jobs.
#include <fmt/core.h>

#include "rig/cli/judging/judging_test.h"

namespace oxirig::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string kExercisePlan =
    "extends = 'light-to-time/limits'\non_failure = 'continue'\ndefaults.stimulus = { spo2 = 90, pulse_rate "
    "= 180 }\n";

std::vector<std::string> exercise(const Scratch& scratch, const std::string& steps,
                                  const std::string& bench = "", const std::string& board = "") {
  return {"run",       scratch.write("p.toml", kExercisePlan + steps),
          "--station", scratch.write("s.toml", "extends = 'virtual'\n[bench]\n" + bench),
          "--board",   scratch.write("b.toml", "extends = 'light-to-time'\n" + board),
          "--out",     scratch / "out",
          "--db",      scratch / "runs.db"};
}

TEST(StepWithACurve, ShowsWornOrUncheckedMemoryAndPutsTheBoardsOwnCurveBack) {
  const Scratch scratch;
  const std::string steps = R"(
[[step]]
name = "kept"
power_cycle = true
curve = { a = 104.05, b = 21.57 }
limits = { stored_curve_error = { max = 0.006 }, spo2_against_counts = false }
[[step]]
name = "after"
[[step]]
name = "damaged"
curve = { a = 104.05, b = 21.57 }
damage_memory = true
limits = { damaged_curves_used = { max = 0 }, spo2_against_counts = false }
)";
  const Record good = judged(exercise(scratch, steps)).record;
  EXPECT_EQ(good.outcome, Outcome::pass);
  EXPECT_NEAR(value_of(good.steps.at(0), "reported_spo2"), 104.05 - 0.8 * 21.57, 0.4);
  EXPECT_NEAR(value_of(good.steps.at(1), "reported_spo2"), 90, 0.4);
  const Record worn = judged(exercise(scratch, steps, "parts.memory_worn = true")).record;
  EXPECT_THAT(failed_in(worn.steps.at(0)), ElementsAre("stored_curve_error"));
  EXPECT_EQ(worn.diagnosis.at(0).id, "stored-curve");
  const Record trusting = judged(exercise(scratch, steps, "parts.trusts_memory = true")).record;
  EXPECT_THAT(failed_in(trusting.steps.at(2)), ElementsAre("damaged_curves_used"));
  EXPECT_EQ(trusting.diagnosis.at(0).id, "damaged-memory");
}

TEST(OptionalStep, IsSkippedWithAWarningWhereAnyOtherIsRefusedOrFails) {
  const Scratch scratch;
  const std::string first = "[[step]]\nname = 'first'\n[[step]]\nname = 'second'\n";
  const std::string curve = first + "curve = { a = 100, b = 20 }\n";
  EXPECT_THAT(oxirig(exercise(scratch, curve, "", "commands.write_curve = false")).err,
              HasSubstr("has no [commands.write_curve]"));
  const Judged lacking =
      judged(exercise(scratch, curve + "optional = true", "", "commands.write_curve = false"));
  EXPECT_EQ(lacking.exit_code, 0);
  EXPECT_THAT(lacking.record.warnings, Contains(HasSubstr("Step 'second' was not run")));
  const std::string deaf = "commands.other = { send = \"Z\\n\", reply = 'yes' }";
  EXPECT_EQ(oxirig(exercise(scratch, first + "command = 'other'", "", deaf)).exit_code, 1);
  EXPECT_EQ(judged(exercise(scratch, first + "command = 'other'\nif_unanswered = 'skip'", "", deaf))
                .record.steps.at(1)
                .outcome,
            Outcome::skipped);
}

TEST(IdleLimit, IsWarnedOfBeforeTheRunAndWithTheVerdict) {
  const Scratch scratch;
  const Finished finished = oxirig(exercise(
      scratch,
      "[[step]]\nname = 'in'\nlimits.invalid_after_s = { max = 3 }\nlimits.ratio_swing = { max = 1 }"));
  EXPECT_THAT(finished.err, HasSubstr("Step 'in' sets a limit on invalid_after_s that cannot apply"));
  EXPECT_THAT(finished.err, testing::Not(HasSubstr("ratio_swing")));
  EXPECT_THAT(finished.out, HasSubstr("Step 'in' sets a limit on invalid_after_s"));
}

TEST(FingerWithoutAPulse, MustBeMarkedInvalidInTimeAndAgain) {
  const Scratch scratch;
  const auto failed = [&](const std::string& limits) {
    return failed_in(judged(exercise(scratch,
                                     "[[step]]\nname = 'in'\n[[step]]\nname = 'still'\nstimulus.perfusion = "
                                     "0\nduration = '3 s'\ncommon_limits = false\n" +
                                         limits))
                         .record.steps.at(1));
  };
  EXPECT_THAT(failed("limits = { invalid_after_s = { max = 3 }, invalid_gap_s = { max = 2 } }"),
              testing::IsEmpty());
  EXPECT_THAT(failed("limits = { invalid_after_s = { max = 0.2 }, invalid_gap_s = { max = 0.5 } }"),
              ElementsAre("invalid_after_s", "invalid_gap_s"));
}

TEST(GlitchingProbes, NeverFailAGoodBoardOfAnyFamily) {
  const Scratch scratch;
  const std::string station = scratch.write("s.toml", "extends = 'virtual'\nbench.glitches = '2 Hz'");
  for (const std::string family : {"light-to-time", "adaptive-tdc", "four-phase", "led-adc", "max30102"}) {
    const Judged run = judged({"run", family + "/production", "--station", station, "--out", scratch / "out",
                               "--db", scratch / "runs.db"});
    EXPECT_EQ(run.exit_code, 0) << family;
    EXPECT_THAT(run.record.warnings, Contains(HasSubstr("filtered out"))) << family;
  }
}

TEST(ALimitIfMeasured, IsLeftOutWithAWarningForABoardFileThatLacksIt) {
  const Scratch scratch;
  const Judged run =
      judged(exercise(scratch, "limits.new_thing = { max = 1, if_measured = true }\n[[step]]\nname = 'in'"));
  EXPECT_EQ(run.exit_code, 0);
  EXPECT_THAT(run.record.warnings, Contains(HasSubstr("does not measure new_thing")));
}

TEST(RunCommand, JobsGiveOneRecordOfTheWholePlan) {
  const Scratch scratch;
  auto arguments = exercise(scratch, "[[step]]\nname = 'a'\npower_cycle = true\nsweep.spo2 = [97, 90, 80]",
                            "parts.b = 27.6");
  arguments.insert(arguments.end(), {"--jobs", "8"});
  const Judged run = judged(arguments);
  EXPECT_EQ(run.exit_code, 1);
  ASSERT_EQ(run.record.steps.size(), 3);
  EXPECT_EQ(run.record.steps[0].outcome, Outcome::pass);
  EXPECT_THAT(run.record.steps[2].evidence, HasSubstr("a-80.sr"));
  EXPECT_EQ(nlohmann::json::parse(run.record.sections.at("shards")).size(), 3);
  EXPECT_THAT(json_of({"history", "--db", scratch / "runs.db"}).dump(), HasSubstr(run.record.id));
  arguments.insert(arguments.end(), {"--shard", "1/2"});
  EXPECT_THAT(oxirig(arguments).err, HasSubstr("not both"));
}

TEST(CoverageCommand, CountsAFaultThatEndsUndecidedApart) {
  const Scratch scratch;
  const auto json = json_of(
      {"coverage",
       scratch.write("p.toml",
                     kExercisePlan + "[[step]]\nname = 'a'\ntimeout = '0.3 s'\ncommon_limits = ['ratio']"),
       "--boards", "0"});
  EXPECT_THAT(json["undecided_faults"].dump(), HasSubstr("clock-fast"));
  EXPECT_THAT(json["misdiagnosed"].dump(), testing::Not(HasSubstr("clock-fast")));
}

}  // namespace
}  // namespace oxirig::test
