#include <nlohmann/json.hpp>

#include "rig/testing/testing.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

TEST(LimitsCommand, DrawsWindowsForOrdinaryBoardsAndLeavesTheSpecification) {
  const Scratch scratch;
  const std::string plan = scratch.write("pilot.toml",
                                         "extends = 'light-to-time/limits'\n[[step]]\nname = 'one'\nstimulus "
                                         "= { spo2 = 90, pulse_rate = 240 }\n");
  const std::string out = scratch / "line.toml";
  const std::vector<std::string> limits = {"limits", plan, "--db",  scratch / "runs.db",
                                           "--out",  out,  "--json"};
  const auto test_board = [&](int seed, const std::string& fault) {
    oxirig({"run", plan, "--station", "virtual-ordinary", "--seed", std::to_string(seed), "--serial",
            "B" + std::to_string(seed), "--fault", fault, "--db", scratch / "runs.db", "--out",
            scratch / "runs"});
  };
  test_board(1, "clock-fast");
  test_board(2, "red-stays-lit");
  EXPECT_THAT(oxirig(limits).out, HasSubstr("too small"));
  for (int seed = 3; seed < 35; ++seed) test_board(seed, "");

  const auto drawn = nlohmann::json::parse(oxirig(limits).out);
  EXPECT_EQ(drawn["boards_used"], 32);
  EXPECT_EQ(drawn["limits"].size(), 4);
  EXPECT_THAT(drawn["let_through"].dump(), HasSubstr(R"("fault":"red-led-dim","passes":10)"));
  EXPECT_THAT(slurp(out), testing::Not(HasSubstr("ratio")));
  EXPECT_THAT(slurp(scratch / "line.html"), HasSubstr("<svg"));
  const auto rejects = [](const std::string& tried) {
    return nlohmann::json::parse(oxirig({"coverage", tried, "--station", "virtual-ordinary", "--boards", "30",
                                         "--repeats", "0", "--seed", "100", "--json"})
                                     .out)["false_rejects"];
  };
  EXPECT_GT(rejects(plan), 3);
  EXPECT_EQ(rejects(out), 0);
  EXPECT_THAT(oxirig({"limits", plan, "--db", scratch / "runs.db", "--out", plan}).err,
              HasSubstr("part of the plan"));
}

}  // namespace
}  // namespace oxirig::test
