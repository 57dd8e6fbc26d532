#include "reports/database/open_run.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <set>
#include <thread>

#include "reports/database/query.h"
#include "reports/database/testing/database_testing.h"
#include "reports/json/record_json.h"
#include "rig/base/random.h"

namespace oxirig {
namespace {

using test::sample_run;
using testing::HasSubstr;

class Store : public testing::Test {
 protected:
  test::Scratch scratch_;
  std::string file_ = scratch_ / "new/results.db";
};

TEST_F(Store, GivesBackTheWholeRecord) {
  Record record = sample_run("A'1\"; --\n\xC3\xA9", Outcome::fail);
  record.files.push_back({.kind = "plan", .text = "name = 'x'\n"});
  test::store(*open_station_database(file_), record);

  const auto database = open_station_database(file_);
  const auto runs = find_runs(*database, {.serial = record.serial});
  ASSERT_EQ(runs.size(), 1);
  EXPECT_EQ(runs[0].cause, "red-led");
  record.signature = stored_record(*database, runs[0]).signature.value();
  EXPECT_EQ(record_to_json(stored_record(*database, runs[0])), record_to_json(record));
}

TEST_F(Store, HidesARunInProgressAndShowsAnAbandonedOneAsAborted) {
  const auto database = open_station_database(file_);
  {
    const OpenRun run(*database, sample_run("A1", Outcome::pass));
    test::store(*open_station_database(file_), sample_run("B2", Outcome::pass));
    EXPECT_TRUE(find_runs(*open_station_database(file_), {.serial = "A1"}).empty());
  }
  const auto runs = find_runs(*database, {.serial = "A1"});
  ASSERT_EQ(runs.size(), 1);
  EXPECT_EQ(runs[0].outcome, Outcome::aborted);
  EXPECT_EQ(stored_record(*database, runs[0]).diagnosis.at(0).id, "cut-short");
}

TEST_F(Store, KeepsNothingOfAWithdrawnRun) {
  const auto database = open_station_database(file_);
  OpenRun(*database, sample_run("A1", Outcome::pass)).withdraw();
  test::store(*database, sample_run("A2", Outcome::pass));
  EXPECT_EQ(find_runs(*database, {}).size(), 1);
}

TEST_F(Store, AFullDiskTurnsAPassIntoAnErrorAndStopsTheNextRun) {
  const auto database = open_station_database(file_);
  Record record = sample_run("A1", Outcome::pass);
  auto run = std::make_unique<OpenRun>(*database, record);

  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit full{std::filesystem::file_size(file_ + "-wal"), before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &full);
  const bool stored = run->finish(record);
  run.reset();
  EXPECT_THROW(OpenRun(*database, sample_run("A2", Outcome::pass)), RigError);
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);

  EXPECT_FALSE(stored);
  EXPECT_EQ(record.outcome, Outcome::error);
  EXPECT_THAT(record.diagnosis.at(0).sentence, HasSubstr("Free some space"));
  EXPECT_EQ(find_runs(*database, {.serial = "A1"}).at(0).outcome, Outcome::aborted);
  test::store(*database, sample_run("A3", Outcome::pass));
  EXPECT_EQ(find_runs(*database, {}).size(), 2);
}

TEST_F(Store, ADatabaseThatIsDeletedInMidRunGivesNoPass) {
  const auto database = open_station_database(file_);
  Record record = sample_run("A1", Outcome::pass);
  OpenRun run(*database, record);
  std::filesystem::remove(file_);
  EXPECT_FALSE(run.finish(record));
  EXPECT_EQ(record.outcome, Outcome::error);
}

TEST_F(Store, RefusesAndLeavesAloneWhatIsNotItsOwn) {
  const auto refusal = [](const std::string& file) {
    const std::string before = test::slurp(file);
    const std::string message = test::input_error([&] { open_station_database(file); });
    return test::slurp(file) == before ? message : "(it was changed)";
  };
  EXPECT_THAT(refusal(scratch_.write("notes.txt", std::string(2000, 'x'))),
              HasSubstr("not an SQLite database"));
  connect_sqlite(scratch_ / "other.db", IfMissing::create)->run("CREATE TABLE orders (n)");
  EXPECT_THAT(refusal(scratch_ / "other.db"), HasSubstr("another program's"));
  open_station_database(file_)->run("UPDATE oxirig_meta SET value = '3' WHERE name = 'schema_version'");
  EXPECT_THAT(refusal(file_), HasSubstr("schema version '3'"));
}

TEST_F(Store, TakesManyWritersOnANewFile) {
  {
    std::vector<std::jthread> writers(6);
    for (std::jthread& writer : writers) {
      writer = std::jthread([&] {
        for (int i = 0; i < 5; ++i)
          test::store(*open_station_database(file_), sample_run("A", Outcome::pass));
      });
    }
  }
  EXPECT_EQ(find_runs(*open_station_database(file_), {.outcomes = {Outcome::pass}}).size(), 30);
}

/// Stores runs without end, and reports the id of each once it is stored.
[[noreturn]] void store_until_killed(const std::string& file, int report) {
  try {
    for (;;) {
      const Record record = sample_run("K", Outcome::pass);
      test::store(*open_station_database(file), record);
      if (write(report, record.id.data(), record.id.size()) < 0) _exit(1);
    }
  } catch (const std::exception&) {
    _exit(1);
  }
}

TEST_F(Store, TwoHundredKillsLoseNoReportedResult) {
  Random random(7);
  std::set<std::string> reported;
  for (int kills = 0; kills < 200; ++kills) {
    std::array<int, 2> ends{};
    ASSERT_EQ(pipe(ends.data()), 0);
    const pid_t child = fork();
    if (child == 0) store_until_killed(file_, ends[1]);
    close(ends[1]);
    std::string id(32, ' ');
    const auto take_report = [&] {
      return read(ends[0], id.data(), id.size()) > 0 && reported.insert(id).second;
    };
    // The first kills land while the tables are being made. The rest land anywhere in the storing of a second
    // run, which takes as long as the first did, whatever the speed of the disk and the build.
    const auto forked = std::chrono::steady_clock::now();
    if (kills >= 20) take_report();
    const std::chrono::duration<double> one_run = std::chrono::steady_clock::now() - forked;
    std::this_thread::sleep_for(
        std::chrono::duration<double>(random.uniform(0, kills >= 20 ? one_run.count() : 0.01)));
    kill(child, SIGKILL);
    int status = 0;
    waitpid(child, &status, 0);
    ASSERT_TRUE(WIFSIGNALED(status)) << "the database was unusable after kill " << kills;
    while (take_report()) continue;
    close(ends[0]);
  }

  const auto database = open_station_database(file_);
  EXPECT_EQ(database->text("PRAGMA integrity_check"), "ok");
  ASSERT_GE(reported.size(), 180);
  size_t aborted = 0;
  for (const RunSummary& run : find_runs(*database, {})) {
    EXPECT_EQ(stored_record(*database, run).outcome, run.outcome);
    if (run.outcome == Outcome::pass) reported.erase(run.id);
    if (run.outcome == Outcome::aborted) ++aborted;
  }
  EXPECT_THAT(reported, testing::IsEmpty());
  EXPECT_GT(aborted, 0);
}

}  // namespace
}  // namespace oxirig
