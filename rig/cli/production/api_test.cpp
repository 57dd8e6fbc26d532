#include <csignal>
#include <set>

#include "reports/database/open_run.h"
#include "reports/database/testing/database_testing.h"
#include "rig/cli/production/testing/served_line.h"
#include "rig/cli/production/testing/short_plan.h"

namespace oxirig {
namespace {

using nlohmann::json;
using test::ServedLine;
using testing::HasSubstr;

class Serve : public testing::Test {
 protected:
  /// `tables` follow the keys of a virtual [bench].
  std::vector<std::string> arguments(const std::string& tables,
                                     const std::vector<std::string>& more = {}) const {
    std::vector<std::string> all = {
        "--station", scratch_.write("station.toml", "[bench]\ndriver = 'virtual'\nspeed = 0\n" + tables),
        "--plan",    scratch_.write("plan.toml", test::kShortPlan),
        "--db",      database_};
    all.insert(all.end(), more.begin(), more.end());
    return all;
  }
  json history() const { return json::parse(test::oxirig({"history", "--db", database_, "--json"}).out); }

  test::Scratch scratch_;
  std::string database_ = scratch_ / "results.db";
};

TEST_F(Serve, TestsABoardAndItsRetest) {
  const ServedLine station(arguments("", {"--fault", "clock-fast,none"}));
  const std::string first =
      station.post("runs", {{"serial", " SN1 "}, {"lot", "L7"}, {"operator", "night shift"}}).json()["run"];
  EXPECT_EQ(station.verdict(first)["word"], "FAIL");
  const json again = station.post("runs", {{"serial", "SN1"}}).json();
  EXPECT_EQ(again["note"], "RETEST: test 2, after a fail");
  EXPECT_EQ(station.verdict(again["run"])["outcome"], "pass");

  const json record = station.get("runs/" + again["run"].get<std::string>());
  EXPECT_EQ(record["outcome"], "pass");
  EXPECT_EQ(record["lot"], "L7");
  EXPECT_EQ(station.get("runs?outcome=fail").at(0)["id"], first);
  EXPECT_THAT(test::http(station.port(), "GET", "/api/v1/runs/" + first + "/report.html").body,
              HasSubstr("night shift"));
  EXPECT_EQ(station.get("stats")["first_pass_yield_pct"], 0);
  EXPECT_EQ(station.get("stats")["final_yield_pct"], 100);
}

TEST_F(Serve, RefusesBadRequestsAndStartsNothing) {
  const ServedLine station(arguments(""));
  EXPECT_THAT(station.post("runs", {{"serial", "X1"}}).body, HasSubstr("does not match the pattern"));
  for (const char* key : {"plan", "firmware", "fault", "slot"})
    EXPECT_EQ(station.post("runs", {{"serial", "SN1"}, {key, "x"}}).status, 400) << key;
  const auto status = [&](const std::string& body, const test::HttpHeaders& headers) {
    return test::http(station.port(), "POST", "/api/v1/runs", body, headers).status;
  };
  const std::string scan = R"({"serial": "SN1"})";
  EXPECT_EQ(status("{\"serial\": ", {}), 400);
  EXPECT_EQ(status(scan, {{"Host", "other.example"}}), 403);
  EXPECT_EQ(status(scan, {{"Origin", "http://other.example"}}), 403);
  EXPECT_EQ(status(scan, {{"Content-Type", "text/plain"}}), 415);
  EXPECT_EQ(status(scan + std::string(5000, ' '), {}), 413);
  for (const char* path :
       {"/page/jsconfig.json", "/page/../stations/virtual.toml", "/api/v1/runs/", "/api/v1/runs/0"})
    EXPECT_EQ(test::http(station.port(), "GET", path).status, 404) << path;
  EXPECT_EQ(station.post("confirm", {{"prompt", 1}}).status, 409);
  EXPECT_EQ(station.get("state")["last_event"], 0);

  const auto second =
      test::oxirig({"serve", "--station", "virtual", "--port", std::to_string(station.port())});
  EXPECT_EQ(second.exit_code, 2);
  EXPECT_THAT(second.err, HasSubstr("Choose another with --port"));
}

TEST_F(Serve, AsksForItsToken) {
  const ServedLine station(arguments("", {"--token-file", scratch_.write("token",
                                                                         "\xEF\xBB\xBF"
                                                                         "0123456789abcdef\r\n")}));
  EXPECT_EQ(station.post("abort").status, 401);
  EXPECT_EQ(
      test::http(station.port(), "POST", "/api/v1/abort", "", {{"Authorization", "Bearer 0123456789abcdef"}})
          .status,
      200);
}

TEST_F(Serve, ARunCutShortByASignalOrACrashIsAborted) {
  for (const int signal : {SIGTERM, SIGKILL}) {
    ServedLine station(arguments("prompts = true"));
    const std::string run = station.scan("SN1");
    station.event({{"type", "prompt"}});
    EXPECT_EQ(station.post("runs", {{"serial", "SN2"}}).status, 409);
    EXPECT_EQ(test::http(station.port(), "GET", "/api/v1/runs/" + run).status, 202);
    station.process().signal(signal);
    station.process().wait();
    const json latest = history().at(0);
    EXPECT_EQ(latest["id"], run);
    EXPECT_EQ(latest["outcome"], "aborted");
    EXPECT_EQ(latest["cause"], signal == SIGKILL ? "cut-short" : "aborted");
  }
}

TEST_F(Serve, OneSlotsTroubleLeavesTheOthersAlone) {
  const ServedLine station(
      arguments("[[slot]]\nname = 'A'\nbench.prompts = true\n[[slot]]\nname = 'B'\n[[slot]]\nname = "
                "'C'\n[[slot]]\nname = 'D'\n",
                {"--fault", "none,dead,stimulus-refuses,none"}));
  std::vector<std::string> runs = {station.scan("SN1")};
  EXPECT_THAT(station.post("runs", {{"serial", "SN1"}}).body, HasSubstr("is in slot A already"));
  for (const char* serial : {"SN2", "SN3", "SN4"}) runs.push_back(station.scan(serial));
  EXPECT_EQ(station.verdict(runs[1])["outcome"], "fail");
  EXPECT_EQ(station.verdict(runs[2])["outcome"], "error");
  EXPECT_EQ(station.verdict(runs[3])["outcome"], "pass");
  const json offered = station.get("state")["next_slot"];
  EXPECT_EQ(station.post("abort", {{"slot", "A"}}).json()["aborted"], 1);
  EXPECT_EQ(station.verdict(runs[0])["outcome"], "aborted");
  EXPECT_EQ(station.get("state")["next_slot"], offered) << "the operator may already be loading that slot";
  EXPECT_EQ(station.get("runs/" + runs[3])["slot"], "D");
}

TEST_F(Serve, RequiresAKnownGoodBoardAndWarnsOfAStreak) {
  const ServedLine station(
      arguments("[line]\nfailure_streak = 2\nknown_good = { serials = 'GOLD', every = '8 h' }",
                {"--fault", "clock-fast,none,clock-fast,clock-fast"}));
  EXPECT_THAT(station.post("runs", {{"serial", "SN1"}}).body, HasSubstr("Test GOLD before any other board"));
  EXPECT_EQ(station.verdict(station.scan("GOLD"))["word"], "RIG FAULT");
  EXPECT_EQ(station.post("runs", {{"serial", "SN1"}}).status, 409);
  const auto by_hand = test::oxirig({"run", scratch_ / "plan.toml", "--serial", "SN1", "--station",
                                     scratch_ / "station.toml", "--db", database_});
  EXPECT_EQ(by_hand.exit_code, 3);
  EXPECT_THAT(by_hand.err, HasSubstr("The known good board failed here"));

  EXPECT_EQ(station.verdict(station.scan("GOLD"))["word"], "RIG OK");
  station.verdict(station.scan("SN1"));
  EXPECT_EQ(station.get("state")["slots"][0]["warnings"], json::array());
  station.verdict(station.scan("SN2"));
  EXPECT_THAT(station.get("state")["slots"][0]["warnings"].dump(),
              HasSubstr("2 boards all failed for one cause"));
  EXPECT_EQ(station.get("stats")["boards"], 2);
}

TEST_F(Serve, KeepsTestingWhileTheServerIsAway) {
  test::Postgres postgres;
  const ServedLine station(arguments("[line]\nserver = '" + postgres.url() + "'", {"--fault", "dead"}));
  const auto on_server = [&] {
    return json::parse(test::oxirig({"history", "--db", postgres.url(), "--json"}).out);
  };
  station.verdict(station.scan("SN1"));
  EXPECT_TRUE(test::poll_until([&] { return on_server().size() == 1; }));

  postgres.crash();
  EXPECT_EQ(station.verdict(station.scan("SN2"))["outcome"], "fail");
  EXPECT_TRUE(test::poll_until([&] {
    const json sync = station.get("state")["sync"];
    return sync["unsent"] == 1 && !sync["problem"].get<std::string>().empty();
  }));
  postgres.start();
  EXPECT_TRUE(test::poll_until([&] { return station.get("state")["sync"]["unsent"] == 0; }));
  EXPECT_EQ(on_server(), history());
}

TEST_F(Serve, HoweverFullTheDiskAPassIsShownOnlyIfItIsStored) {
  const std::vector<std::string> files = arguments("");
  std::set<std::string> outcomes;
  // A limit on the size of files stands in for the disk. It is met before the run, at its verdict, or never.
  for (const std::string kilobytes : {"8", "64", "96", "128", "160", "4096"}) {
    database_ = scratch_ / (kilobytes + ".db");
    open_station_database(database_);
    const test::Finished run =
        test::Child({"bash", "-c", "trap '' XFSZ; ulimit -f $0; exec \"$@\"", kilobytes, test::program(),
                     "run", files[3], "--station", files[1], "--serial", "SN1", "--db", database_})
            .wait();
    const json runs = history();
    const bool stored = !runs.empty() && runs[0]["outcome"] == "pass";
    EXPECT_EQ(run.exit_code, stored ? 0 : 3) << kilobytes << run.out << run.err;
    EXPECT_EQ(run.out.find("could not be stored") != std::string::npos, !stored && !runs.empty()) << run.out;
    outcomes.insert(runs.empty() ? "refused" : stored ? "stored" : "cut off");
  }
  EXPECT_THAT(outcomes, testing::ElementsAre("cut off", "refused", "stored"));
}

TEST_F(Serve, TakesSerialNumbersAndAnswersFromAPipe) {
  std::vector<std::string> command =
      arguments("prompts = true", {"--terminal", "--json", "--fault", "none,dead"});
  command.insert(command.begin(), "serve");
  const test::Finished finished = test::oxirig(command, "/lot L7\r\nSN1\r\n\r\nwrong\r\nSN2\r\n\r\nSN3");
  EXPECT_EQ(finished.exit_code, 130);
  for (const char* text : {">>> Put the 90 % finger", "SN1  PASS (SIMULATED)",
                           "REFUSED  serial number 'wrong'", "SN2  FAIL", "SN3  STOPPED"})
    EXPECT_THAT(finished.err, HasSubstr(text));
  EXPECT_EQ(json::parse(finished.out), history());
  EXPECT_EQ(history().at(2)["lot"], "L7");
}

TEST_F(Serve, ADryRunSendsNoBoardOn) {
  const std::string plan = scratch_.write("dry.toml",
                                          "extends = 'light-to-time/calibration'\ncalibration.dry_run = "
                                          "true\n[[step]]\nname = 'fit'\nsweep.spo2 = [97, 85, 73]");
  const ServedLine station({"--station", "virtual", "--speed", "0", "--plan", plan});
  EXPECT_EQ(station.verdict(station.scan("SN1"))["word"], "DRY RUN");
  EXPECT_EQ(station.get("state")["passed"], 0);
}

TEST_F(Serve, DoesNotStartWhereItCouldKeepNoReport) {
  const test::Finished finished = test::oxirig(
      {"serve", "--station", "virtual", "--terminal", "--out", scratch_.write("file", "") + "/reports"});
  EXPECT_EQ(finished.exit_code, 2);
  EXPECT_THAT(finished.err, HasSubstr("reports cannot be written here"));
}

}  // namespace
}  // namespace oxirig
