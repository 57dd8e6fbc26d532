#include <nlohmann/json.hpp>

#include "reports/database/open_run.h"
#include "reports/database/testing/database_testing.h"
#include "reports/json/record_json.h"

namespace oxirig {
namespace {

using nlohmann::json;
using testing::HasSubstr;

json json_from(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const test::Finished finished = test::oxirig(arguments);
  EXPECT_EQ(finished.exit_code, 0) << finished.err;
  return json::parse(finished.out);
}

class Results : public testing::Test {
 protected:
  Results() {
    const auto database = open_station_database(file_);
    test::store(*database, failed_);
    test::store(*database, test::sample_run("=A1<b>", Outcome::pass, 1, 0.53));
    test::store(*database, test::sample_run("B2", Outcome::pass, 2, 0.51));
  }

  test::Scratch scratch_;
  std::string file_ = scratch_ / "results.db";
  Record failed_ = test::sample_run("=A1<b>", Outcome::fail, 0, 0.6);
};

TEST_F(Results, HistoryFindsExportsAndRegenerates) {
  const json runs = json_from({"history", "--db", file_, "--serial", "=A1<b>", "--csv", scratch_ / "a.csv"});
  ASSERT_EQ(runs.size(), 2);
  EXPECT_EQ(runs[0]["outcome"], "pass");
  EXPECT_EQ(runs[0]["retest"], true);
  EXPECT_THAT(test::slurp(scratch_ / "a.csv"), HasSubstr(",'=A1<b>,fail,"));

  EXPECT_EQ(json_from({"history", failed_.id.substr(0, 8), "--db", file_, "--out", scratch_ / "out"})["id"],
            failed_.id);
  const auto folder = std::filesystem::directory_iterator(scratch_ / "out")->path();
  failed_.signature = load_record(folder).signature;
  EXPECT_EQ(test::slurp(folder / "record.json"), record_to_json(failed_));
  EXPECT_EQ(test::oxirig({"verify", folder}).exit_code, 0);
  EXPECT_THAT(test::slurp(folder / "report.html"), HasSubstr("The red LED is dim."));
}

TEST_F(Results, ASlipOfTheFingersLosesNothing) {
  EXPECT_EQ(test::oxirig({"history", "--db", file_, "--csv", file_}).exit_code, 2);
  EXPECT_EQ(test::oxirig({"stats", "--db", scratch_ / "typo.db"}).exit_code, 2);
  EXPECT_FALSE(std::filesystem::exists(scratch_ / "typo.db"));
  EXPECT_EQ(json_from({"history", "--db", file_}).size(), 3);
  EXPECT_EQ(json_from({"history"}), json::array());
}

TEST_F(Results, StatsAreTheSameFromTheServerOnceSent) {
  const json local = json_from({"stats", "--db", file_, "--html", scratch_ / "stats.html"});
  EXPECT_EQ(local["first_pass_yield_pct"], 50);
  EXPECT_EQ(local["final_yield_pct"], 100);
  EXPECT_EQ(local["pareto"][0]["cause"], "red-led");
  EXPECT_THAT(test::slurp(scratch_ / "stats.html"), HasSubstr("Control chart, line-1"));

  test::Postgres postgres;
  EXPECT_EQ(json_from({"sync", postgres.url(), "--db", file_})["sent"], 3);
  EXPECT_EQ(json_from({"sync", postgres.url(), "--db", file_})["sent"], 0);
  EXPECT_EQ(json_from({"stats", "--db", postgres.url()}), local);

  postgres.crash();
  const test::Finished away = test::oxirig({"sync", postgres.url() + "?password=secret", "--db", file_});
  EXPECT_EQ(away.exit_code, 3);
  EXPECT_THAT(away.err, testing::AllOf(HasSubstr("The rest are safe"), testing::Not(HasSubstr("secret"))));
}

TEST(Grr, PrintsTheAiagFigures) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::string table = test::shared_data("statistics/aiag_grr.csv");
  const json study = json_from({"grr", table, "--tolerance", "6"});
  EXPECT_NEAR(study["percent_grr"], 27.9, 0.05);
  EXPECT_NEAR(study["percent_tolerance"], 30.237, 0.001);
  EXPECT_EQ(study["ndc"], 4);
  EXPECT_THAT(test::oxirig({"grr", table}).out, HasSubstr("%GRR 27.9: marginal"));
}

}  // namespace
}  // namespace oxirig
