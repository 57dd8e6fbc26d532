#include "reports/database/query.h"

#include "reports/database/filter_text.h"
#include "reports/database/open_run.h"
#include "reports/database/schema.h"
#include "reports/database/sync.h"
#include "reports/database/testing/database_testing.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

using test::sample_run;
using testing::HasSubstr;
using Words = std::map<std::string, std::string>;

void store_a_few_days(Sql& database) {
  test::store(database, sample_run("A_1", Outcome::error, 0));
  test::store(database, sample_run("A_1", Outcome::fail, 10, 0.7));
  test::store(database, sample_run("A_1", Outcome::pass, 24 * 60));
  Record other = sample_run("AB1", Outcome::pass, 48 * 60);
  other.lot = "L2";
  other.slot = "B";
  other.firmware = {.sha256 = "abcdef0123", .version = "2.0"};
  test::store(database, other);
  Record simulated = sample_run("A_1", Outcome::pass, 72 * 60);
  simulated.simulated = true;
  test::store(database, simulated);
}

void expect_right_answers(Sql& database) {
  const auto found = [&](const Words& words) {
    std::vector<std::string> names;
    for (const RunSummary& run : find_runs(database, parse_filter(words, "--")))
      names.push_back(run.serial + ":" + std::string(outcome_name(run.outcome)) +
                      (run.retest ? ":retest" : ""));
    return join(names, " ");
  };
  EXPECT_EQ(found({{"serial", "A_1"}}), "A_1:pass A_1:pass:retest A_1:fail A_1:error");
  EXPECT_EQ(found({{"serial", "ab*"}}), "AB1:pass");
  EXPECT_EQ(found({{"serial", "a_*"}, {"outcome", "FAIL, error"}}), "A_1:fail A_1:error");
  EXPECT_EQ(found({{"lot", "L2"}, {"slot", "B"}}), "AB1:pass");
  EXPECT_EQ(found({{"firmware", "2.0"}}), "AB1:pass");
  EXPECT_EQ(found({{"firmware", "ABCDEF"}}), "AB1:pass");
  EXPECT_EQ(found({{"since", "2026-03-02"}, {"until", "2026-03-02"}}), "A_1:pass:retest");
  EXPECT_EQ(found({{"until", "2026-03-01 01:09+01:00"}}), "A_1:error");
  EXPECT_EQ(found({{"simulated", "false"}, {"limit", "1"}}), "AB1:pass");
  EXPECT_EQ(found({{"serial", "' OR 1=1 --"}}), "");

  const RunSummary failed = find_runs(database, {.outcomes = {Outcome::fail}}).at(0);
  EXPECT_EQ(stored_record(database, find_run(database, failed.id.substr(0, 8))).id, failed.id);
  std::vector<StoredMeasurement> measurements;
  each_measurement(database, {&failed}, [&](const auto&, const auto& m) { measurements.push_back(m); });
  ASSERT_EQ(measurements.size(), 1);
  EXPECT_EQ(measurements[0].value, 0.7);
  EXPECT_EQ(measurements[0].high, 0.58);
}

TEST(Query, BothDatabasesGiveTheSameRightAnswers) {
  const test::Scratch scratch;
  const auto station = open_station_database(scratch / "results.db");
  store_a_few_days(*station);
  expect_right_answers(*station);

  const test::Postgres postgres;
  EXPECT_THAT(test::input_error([&] { open_results(postgres.url(), IfMissing::refuse); }),
              HasSubstr("no results yet"));
  SyncResult result;
  sync_runs(*station, *open_results(postgres.url(), IfMissing::create), result);
  expect_right_answers(*open_results(postgres.url(), IfMissing::refuse));
}

TEST(Filter, ReadsTimes) {
  const auto now = std::chrono::sys_days(std::chrono::year(2026) / 3 / 8);
  const auto since = [&](const char* text) { return parse_filter({{"since", text}}, "--", now).since_utc; };
  EXPECT_EQ(since("7d"), "2026-03-01T00:00:00.000Z");
  EXPECT_EQ(since("8 h"), "2026-03-07T16:00:00.000Z");
  EXPECT_EQ(since("2026-03-01T14:05:09.250Z"), "2026-03-01T14:05:09.250Z");
  EXPECT_EQ(since("2026-03-01T14:05-0500"), "2026-03-01T19:05:00.000Z");
}

TEST(Filter, RefusesWhatItWouldHaveToGuess) {
  const auto refusal = [](const Words& words) {
    return test::input_error([&] { parse_filter(words, "--"); });
  };
  for (const char* time : {"01/02/2026", "2026-02-30", "2026-03-01x", "26-03-01", "20260301", "9999-01-01"})
    EXPECT_THAT(refusal({{"since", time}}), HasSubstr("--since: '")) << time;
  EXPECT_THAT(refusal({{"since", "2026-03-02"}, {"until", "2026-03-01"}}), HasSubstr("Swap them"));
  EXPECT_THAT(refusal({{"outcome", "passed"}}), HasSubstr("Did you mean 'pass'?"));
  EXPECT_THAT(refusal({{"serial", ""}}), HasSubstr("empty"));
  EXPECT_THAT(refusal({{"seral", "1"}}), HasSubstr("Did you mean 'serial'?"));
}

}  // namespace
}  // namespace oxirig
