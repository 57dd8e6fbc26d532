#include <fmt/core.h>

#include "rig/cli/regression/regression_test.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

constexpr const char* kNightly = "light-to-time/nightly";

/// The reference firmware as a git repository, with a command that builds it.
class FirmwareProject {
 public:
  FirmwareProject() {
    std::filesystem::copy(source_folder() / "fixtures/firmware/avr", folder_.path());
    folder_.write("build.sh",
                  "avr-gcc -mmcu=atmega328p -std=gnu11 -O2 -flto -DF_CPU=16000000UL *.c -o image.elf");
    folder_.write("plan.toml",
                  std::string(kShortNightly) +
                      "[[step]]\nname = 'spo2-90'\nstimulus = { spo2 = 90, pulse_rate = '240 bpm' }");
    EXPECT_EQ(shell("git init -q && git add . && commit first && sh build.sh").exit_code, 0);
  }

  Finished shell(const std::string& script) const {
    return in_shell(
        {"bash", "-c",
         "cd \"$0\"; commit() { git -c user.name=t -c user.email=t commit -qam \"$1\" --allow-empty; }; " +
             script,
         folder_.path()},
        {"PLAN=plan.toml", "SOURCE=" + source_folder().string()});
  }

 private:
  Scratch folder_;
};

constexpr const char* kSubtleChange =
    "patch -s -p1 <$SOURCE/fixtures/firmware/mutants/avr/subtle-default-slope.patch";

TEST(Nightly, TheReferenceFirmwarePassesInShardsThatMergeOnlyWhenAllAreThere) {
  const Scratch out;
  for (const char* shard : {"1/3", "3/3", "2/3"}) {
    const Finished merged = oxirig({"merge", out / "shards"});
    EXPECT_EQ(merged.exit_code, std::string(shard) == "1/3" ? 2 : 3) << merged.out;
    const Finished finished =
        oxirig({"run", kNightly, "--station", "virtual-avr", "--shard", shard, "--out", out / "shards"});
    EXPECT_EQ(finished.exit_code, 0) << finished.out << finished.err;
  }
  const auto [exit_code, record] = judged({"merge", out / "shards"});
  EXPECT_EQ(exit_code, 0);
  EXPECT_EQ(record.steps.size(), 52);
  EXPECT_EQ(record.steps.at(1).name, "finger-out");
  EXPECT_LT(value_of(record.steps.at(1), "invalid_after_s"), 0.05);
  EXPECT_EQ(record.firmware.version, "avr-1.0");
}

TEST(Nightly, TheVirtualBoardPassesAndOtherNoiseIsNoRegression) {
  const Scratch out;
  EXPECT_EQ(oxirig({"run", kNightly, "--station", "virtual", "--jobs", "2", "--out", out / "old"}).exit_code,
            0);
  const Finished finished = oxirig(
      {"run", kNightly, "--station", "virtual", "--jobs", "2", "--seed", "2", "--baseline", out / "old"});
  EXPECT_EQ(finished.exit_code, 0) << finished.out;
  EXPECT_THAT(finished.out, HasSubstr("No regressions."));
}

TEST(Compare, ExitCodesSayWhatChangedAndReportsAreNeverOverwritten) {
  const Scratch out;
  const std::string plan = out.write("plan.toml", kShortNightly);
  const auto run = [&](const char* name, const std::string& fault) {
    oxirig({"run", plan, "--station", "virtual", "--fault", fault, "--out", out / name});
    return out / name;
  };
  const std::string good = run("good", "");
  const std::string bad = run("bad", "clock-fast");
  const std::string broken = run("broken", "stimulus-refuses");
  EXPECT_TRUE(json_of({"compare", good, good})["regressions"].empty());
  EXPECT_EQ(json_of({"compare", good, bad})["regressions"][0]["kind"], "new_failure");
  for (int i = 0; i < 2; ++i) EXPECT_EQ(oxirig({"compare", good, bad, "--out", out.path()}).exit_code, 1);
  for (const char* kind : {"json", "xml", "md", "html"})
    EXPECT_THAT(slurp(out / fmt::format("comparison-2/comparison.{}", kind)), HasSubstr("sample_rate_hz"));
  EXPECT_EQ(oxirig({"compare", good, broken}).exit_code, 3);
  EXPECT_EQ(oxirig({"compare", broken, good}).exit_code, 2);
  EXPECT_THAT(oxirig({"compare", out.path(), good}).err, HasSubstr("holds 3 runs"));
  EXPECT_EQ(oxirig({"run", plan, "--station", "virtual", "--baseline", plan}).exit_code, 2);
  EXPECT_EQ(oxirig({"run", "light-to-time/calibration", "--station", "virtual", "--shard", "1/2"}).exit_code,
            2);
}

TEST(Recipes, TheNightlyJobKeepsABaselineAndThenFindsAMoveInsideTheLimits) {
  const FirmwareProject project;
  const Finished first =
      project.shell("$SOURCE/examples/ci/nightly.sh image.elf monday && test -s baseline.json");
  EXPECT_EQ(first.exit_code, 0) << first.out << first.err;
  const Finished second = project.shell(
      std::string(kSubtleChange) + " && sh build.sh && $SOURCE/examples/ci/nightly.sh image.elf tuesday");
  EXPECT_EQ(second.exit_code, 1) << second.err;
  EXPECT_THAT(project.shell("cat tuesday/merged/*/comparison.md").out,
              HasSubstr("| MOVED | spo2-75 | reported_spo2 |"));
}

TEST(Recipes, BisectFindsTheCommitAndSkipsARigError) {
  const FirmwareProject project;
  const std::string bisect = "$SOURCE/examples/ci/bisect.sh baseline.json image.elf sh build.sh";
  const Finished found =
      project.shell(fmt::format("oxirig run plan.toml --station virtual-avr --firmware image.elf --json "
                                ">baseline.json; commit harmless; {}; "
                                "commit culprit; commit later; git bisect start HEAD HEAD~3 && git bisect "
                                "run {} >&2 && git log -1 --format=%s refs/bisect/bad",
                                kSubtleChange, bisect));
  EXPECT_THAT(found.out, testing::EndsWith("culprit\n")) << found.err;
  const Finished skipped = project.shell(
      "oxirig() { command oxirig \"$@\" --fault stimulus-refuses; }; export -f oxirig; " + bisect);
  EXPECT_THAT(skipped.out, HasSubstr("ERROR"));
  EXPECT_EQ(skipped.exit_code, 125);
}

}  // namespace
}  // namespace oxirig::test
