// Slots that share an analyzer and a stimulus, through the real drivers and emulated instruments.
#include <fstream>

#include "rig/cli/production/testing/served_line.h"
#include "rig/cli/production/testing/short_plan.h"

namespace oxirig {
namespace {

class LiveSlots : public testing::Test {
 protected:
  /// The board in slot A is dead.
  std::vector<std::string> serve_bench(const std::string& stimulus) {
    bench_.emplace(std::vector<std::string>{test::program(), "bench", "serve", "--slots", "4", "--stimulus",
                                            stimulus, "--rate", "8M", "--fault", "dead", "--out",
                                            scratch_ / "bench"});
    EXPECT_TRUE(bench_->wait_for_text("station.toml")) << bench_->err();
    return {"--station", scratch_ / "bench/station.toml", "--plan",
            scratch_.write("plan.toml", test::kShortPlan)};
  }

  test::Scratch scratch_;
  std::optional<test::Child> bench_;
};

TEST_F(LiveSlots, ADeadBoardAndAnUnpluggedPortDoNotDisturbAGoodBoard) {
  const test::ServedLine station(serve_bench("prosim8"));
  const std::vector<std::string> runs = {station.scan("SN1"), station.scan("SN2"), station.scan("SN3")};
  EXPECT_EQ(station.get("state")["slots"][0]["phase"], "waiting");
  EXPECT_EQ(station.post("start").json()["started"], 3);
  EXPECT_EQ(station.post("runs", {{"serial", "SN4"}}).status, 409);
  station.event({{"type", "step_started"}, {"slot", "B"}});
  std::ofstream(scratch_ / "bench/control") << "unplug serial B\n";

  EXPECT_EQ(station.verdict(runs[0])["outcome"], "fail") << station.verdict(runs[0]);
  EXPECT_EQ(station.verdict(runs[1])["outcome"], "error") << station.verdict(runs[1]);
  EXPECT_EQ(station.verdict(runs[2])["outcome"], "pass") << station.verdict(runs[2]);

  station.scan("SN5");
  EXPECT_EQ(station.get("state")["slots"][2]["verdict"], nullptr) << "a new round clears the last one's PASS";
}

TEST_F(LiveSlots, ASharedFingerIsAskedForOnceAndAnAbortWithdrawsThePrompt) {
  const test::ServedLine station(serve_bench("fingersim"));
  std::vector<std::string> runs;
  for (const char* serial : {"SN1", "SN2", "SN3", "SN4"}) runs.push_back(station.scan(serial));
  EXPECT_EQ(station.event({{"type", "prompt"}})["slot"], "");
  EXPECT_EQ(station.get("state")["prompts"].size(), 1);
  EXPECT_EQ(station.post("abort").json()["aborted"], 4);
  for (const std::string& run : runs) EXPECT_EQ(station.verdict(run)["outcome"], "aborted");
  EXPECT_EQ(station.get("state")["prompts"].size(), 0);

  // The first rescan clears the other slots, whose boards may be where they were.
  EXPECT_EQ(station.post("runs", {{"serial", "SN4"}}).json()["name"], "D");
  EXPECT_EQ(station.post("runs", {{"serial", "SN2"}}).json()["needs"], "slot");
  EXPECT_EQ(station.post("runs", {{"serial", "SN1"}}).json()["name"], "A");
}

}  // namespace
}  // namespace oxirig
