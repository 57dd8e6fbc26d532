#include "reports/database/sync.h"

#include "reports/database/open_run.h"
#include "reports/database/query.h"
#include "reports/database/schema.h"
#include "reports/database/testing/database_testing.h"

namespace oxirig {
namespace {

/// Passes statements on, and calls `interrupt` just after one of them has been carried out.
class Interrupted : public Sql {
 public:
  Interrupted(Sql& inner, std::string statement, int times, std::function<void()> interrupt)
      : inner_(inner), statement_(std::move(statement)), left_(times), interrupt_(std::move(interrupt)) {}

  std::string name() const override { return inner_.name(); }
  std::filesystem::path file() const override { return inner_.file(); }

 private:
  void execute(const std::string& statement, const SqlValues& values, const EachRow& each_row) override {
    inner_.run(statement, values, each_row);
    if (statement.starts_with(statement_) && --left_ == 0) interrupt_();
  }

  Sql& inner_;
  std::string statement_;
  int left_;
  std::function<void()> interrupt_;
};

class Sync : public testing::Test {
 protected:
  void store_runs(int count) {
    station_->run("PRAGMA synchronous = OFF");
    for (int i = 0; i < count; ++i)
      test::store(*station_, test::sample_run("S" + std::to_string(i), Outcome::pass, i));
  }
  std::unique_ptr<Sql> server(const std::string& name = "postgres") {
    return open_results(postgres_.url(name), IfMissing::create);
  }
  SyncResult send(const std::string& name = "postgres") {
    SyncResult result;
    sync_runs(*station_, *server(name), result);
    return result;
  }

  test::Scratch scratch_;
  test::Postgres postgres_;
  std::unique_ptr<Sql> station_ = open_station_database(scratch_ / "results.db");
};

TEST_F(Sync, AServerThatStopsInMidSyncLosesAndDoublesNothing) {
  store_runs(110);
  SyncResult result;
  const auto send_until = [&](const std::string& statement, int times, bool lose_the_reply) {
    const auto connection = server();
    Interrupted interrupted(*connection, statement, times, [&] {
      postgres_.crash();
      if (lose_the_reply) throw RigError("the reply was lost");
    });
    EXPECT_THROW(sync_runs(*station_, interrupted, result), RigError);
    postgres_.start();
  };
  send_until("INSERT INTO runs", 25, false);  // between a run and its measurements
  EXPECT_EQ(count_unsent(*station_), 90);
  send_until("INSERT INTO measurements", 20, false);  // just before a commit
  send_until("COMMIT", 2, true);                      // just after one
  EXPECT_EQ(count_unsent(*station_), 70);

  result = send();
  EXPECT_EQ(result.sent, 50);
  EXPECT_EQ(result.already_there, 20);
  EXPECT_EQ(count_unsent(*station_), 0);
  for (const char* count : {"count(DISTINCT serial) FROM runs", "count(*) FROM runs", "count(*) FROM records",
                            "count(*) FROM measurements"}) {
    EXPECT_EQ(server()->integer(std::string("SELECT ") + count), 110) << count;
  }
}

TEST_F(Sync, WaitsForARunInProgressAndPassesOverADamagedOne) {
  Record slow = test::sample_run(std::string("slow\0\xFF", 6) + std::string(5000, 'x'), Outcome::pass);
  auto run = std::make_unique<OpenRun>(*station_, slow);
  store_runs(3);
  station_->run("UPDATE records SET json = 'x' WHERE run = 2");
  SyncResult result = send();
  EXPECT_EQ(result.sent, 2);
  EXPECT_THAT(result.damaged, testing::ElementsAre(testing::HasSubstr("row 2")));

  ASSERT_TRUE(run->finish(slow));
  run.reset();
  EXPECT_EQ(send().sent, 1);
  EXPECT_EQ(find_run(*server(), slow.id).outcome, Outcome::pass);
  EXPECT_EQ(send().already_there, 0);

  server()->run("DELETE FROM runs WHERE serial = 'S1'");
  forget_what_was_sent(*station_);
  result = send();
  EXPECT_EQ(result.sent, 1);
  EXPECT_EQ(result.already_there, 2);

  server()->run("CREATE DATABASE replacement");
  EXPECT_EQ(send("replacement").sent, 3);
}

}  // namespace
}  // namespace oxirig
