#include "rig/regression/shard.h"

#include <fmt/core.h>

#include "rig/base/text.h"
#include "rig/regression/merge.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

std::vector<Step> steps_lasting(const std::vector<double>& seconds) {
  std::vector<Step> steps;
  steps.reserve(seconds.size());
  for (const double duration_s : seconds)
    steps.push_back(
        {.name = std::string(1, static_cast<char>('a' + steps.size())), .duration_s = duration_s});
  return steps;
}

/// "ac|b" for a first shard with steps a and c, and a second with b.
std::string split_of(const std::vector<Step>& plan, int count) {
  std::vector<std::string> shares;
  for (int i = 1; i <= count; ++i) {
    std::vector<Step> steps = plan;
    keep_shard(steps, fmt::format("{}/{}", i, count));
    shares.emplace_back();
    for (const Step& step : steps) shares.back() += step.name;
  }
  return join(shares, "|");
}

std::vector<ShardRecord> passed_shards(int count) {
  std::vector<ShardRecord> shards;
  for (int i = 1; i <= count; ++i) {
    std::vector<Step> steps = steps_lasting({10, 20, 30, 40});
    Record record{.outcome = Outcome::pass, .station = fmt::format("rig-{}", i), .board_seconds = 5};
    mark_as_shard(record, keep_shard(steps, fmt::format("{}/{}", i, count)));
    for (const Step& step : steps) record.steps.push_back({.name = step.name, .outcome = Outcome::pass});
    shards.push_back({fmt::format("shard-{}.json", i), record});
  }
  return shards;
}

TEST(Shard, SharesAreBalancedAndCoverThePlanOnce) {
  EXPECT_EQ(split_of(steps_lasting({10, 20, 90, 30, 30}), 2), "c|abde");
  EXPECT_EQ(split_of(steps_lasting({0, 0, 0}), 3), "a|b|c");
  EXPECT_EQ(split_of(steps_lasting({0, 0, 0}), 1), "abc");
}

TEST(Shard, AStepStaysWithThoseItReliesOn) {
  const auto split_with = [](const std::function<void(std::vector<Step>&)>& edit) {
    std::vector<Step> steps = steps_lasting({10, 10, 10, 10});
    edit(steps);
    return split_of(steps, 2);
  };
  EXPECT_EQ(split_with([](auto&) {}), "ac|bd");
  EXPECT_EQ(split_with([](auto& steps) { steps[2].power_cycle = true; }), "ab|cd");
  EXPECT_EQ(split_with([](auto& steps) { steps[1].stimulus.present = false; }), "abc|d");
  EXPECT_EQ(split_with([](auto& steps) { steps[1].commands = {{"gain"}}; }), "bcd|a");
  EXPECT_EQ(split_with([](auto& steps) { steps[1].sweep = SweepPoint{.index = 1}; }), "ab|cd");
}

TEST(Shard, RefusesWhatIsNoShare) {
  std::vector<Step> steps = steps_lasting({10, 10});
  for (const char* text : {"", "1", "0/2", "3/2", "1/0", "-1/2", "1/2/3", "a/b", "1.5/2", "1/99999999999"})
    EXPECT_THAT(test::input_error([&] { keep_shard(steps, text); }), testing::HasSubstr("is not a share"))
        << text;
  EXPECT_THAT(test::input_error([&] { keep_shard(steps, "1/3"); }), testing::HasSubstr("Use at most 2"));
}

TEST(Merge, RestoresThePlanAndKeepsTheWorstOutcome) {
  std::vector<ShardRecord> shards = passed_shards(3);
  std::swap(shards[0], shards[2]);
  const Record merged = merge_shards(shards);
  std::string names;
  for (const StepRecord& step : merged.steps) names += step.name;
  EXPECT_EQ(names, "abcd");
  EXPECT_EQ(merged.outcome, Outcome::pass);
  EXPECT_EQ(merged.station, "rig-1, rig-2, rig-3");
  EXPECT_EQ(merged.board_seconds, 15);
  EXPECT_TRUE(merged.warnings.empty());
  EXPECT_FALSE(shard_of(merged, ""));
  shards[1].record.outcome = Outcome::fail;
  EXPECT_EQ(merge_shards(shards).outcome, Outcome::fail);
}

TEST(Merge, AMissingShardOrStepIsAnError) {
  std::vector<ShardRecord> shards = passed_shards(3);
  shards[2].record.steps.pop_back();
  EXPECT_EQ(merge_shards(shards).outcome, Outcome::error);
  shards = passed_shards(3);
  shards.erase(shards.begin() + 1);
  EXPECT_EQ(merge_shards(shards).outcome, Outcome::error);
  EXPECT_THAT(merge_shards(shards).diagnosis.at(0).sentence, testing::HasSubstr("Shard 2/3 is missing"));
}

TEST(Merge, RefusesRecordsThatDoNotBelongTogether) {
  const auto refusal = [](const std::function<void(Record&)>& edit) {
    std::vector<ShardRecord> shards = passed_shards(2);
    edit(shards[1].record);
    return test::input_error([&] { merge_shards(shards); });
  };
  using testing::HasSubstr;
  EXPECT_THAT(refusal([](Record& r) { r.firmware.sha256 = "ab"; }),
              HasSubstr("shard-2.json: its firmware image"));
  EXPECT_THAT(refusal([](Record& r) { r.files = {{.kind = "plan", .text = "x"}}; }), HasSubstr("its plan"));
  EXPECT_THAT(refusal([](Record& r) { r.simulated = true; }), HasSubstr("simulated or real"));
  EXPECT_THAT(refusal([](Record& r) { r = passed_shards(3)[1].record; }), HasSubstr("number of shards"));
  EXPECT_THAT(refusal([](Record& r) { r = passed_shards(2)[0].record; }), HasSubstr("Give each shard once"));
  EXPECT_THAT(refusal([](Record& r) { r.sections.clear(); }), HasSubstr("whole run"));
  EXPECT_THAT(refusal([](Record& r) { r.sections["shard"] = R"({"index": "2"})"; }), HasSubstr("damaged"));
  const auto huge = [](Record& r) {
    r.sections["shard"] = R"({"index": 1, "count": 1e308, "steps": [], "plan_steps": []})";
  };
  EXPECT_THAT(refusal(huge), HasSubstr("damaged"));
}

}  // namespace
}  // namespace oxirig
