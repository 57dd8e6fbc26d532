#include "reports/audit/verify.h"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <set>

#include "reports/database/chain.h"
#include "reports/database/open_run.h"
#include "reports/database/query.h"
#include "reports/database/rows.h"
#include "reports/database/schema.h"
#include "reports/database/sync.h"
#include "reports/database/testing/database_testing.h"
#include "reports/json/record_json.h"

namespace oxirig {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<std::string> problems_in(Sql& database, const Trust& trust = {}) {
  std::vector<std::string> problems;
  for (const AuditFinding& found : verify_database(database, trust).findings)
    problems.push_back(found.problem);
  return problems;
}

/// The board S2 fails.
void store_four(Sql& database) {
  for (int i = 1; i <= 4; ++i)
    test::store(database,
                test::sample_run("S" + std::to_string(i), i == 2 ? Outcome::fail : Outcome::pass, i));
}

/// Takes out of a database all that version 2 added.
void make_version_1(Sql& database) {
  for (const char* statement :
       {"DROP TABLE links", "DROP TABLE deliveries", "ALTER TABLE runs DROP COLUMN plan_revision",
        "ALTER TABLE runs DROP COLUMN plan_sha256", "ALTER TABLE runs DROP COLUMN fields",
        "DELETE FROM oxirig_meta WHERE name = 'last_run_of_version_1'",
        "UPDATE oxirig_meta SET value = '1' WHERE name = 'schema_version'"}) {
    database.run(statement);
  }
}

void insert_unsigned(Sql& database, const Record& record) {
  database.transaction([&] { insert_run(database, record, record_to_json(record), ""); });
}

struct Tampering {
  std::vector<std::string> statements;
  std::string found;
};

std::vector<Tampering> tamperings() {
  const std::string second = "(SELECT seq FROM runs WHERE serial = 'S2')";
  const std::string unlink = "DELETE FROM links WHERE place = 2";
  const std::string remove = "DELETE FROM runs WHERE serial = 'S2'";
  return {
      {{"UPDATE runs SET outcome = 'pass'"}, "its outcome is 'pass', and the record has 'fail'"},
      {{"UPDATE runs SET purpose = 'known-good' WHERE serial = 'S2'"}, "its purpose"},
      {{"UPDATE runs SET plan_sha256 = 'ab' WHERE serial = 'S2'"}, "its plan_sha256"},
      {{"UPDATE runs SET marginal = 1 WHERE serial = 'S2'"}, "its marginal"},
      {{"UPDATE runs SET folder = '/elsewhere' WHERE serial = 'S2'"}, "its folder"},
      {{"UPDATE runs SET running = 2 WHERE serial = 'S2'"}, "marked as running"},
      {{"UPDATE measurements SET value = value + 1e-12 WHERE run = " + second},
       "'ratio' of step 'spo2-97' was changed: its value"},
      {{"UPDATE measurements SET high = NULL WHERE run = " + second}, "its high"},
      {{"DELETE FROM measurements WHERE run = " + second}, "it has 0 measurements"},
      {{"DELETE FROM records WHERE run = " + second}, "missing or damaged"},
      {{"UPDATE records SET json = (SELECT json FROM records ORDER BY run LIMIT 1) WHERE run = " + second},
       "not what the chain holds"},
      {{remove}, "was removed"},
      {{"DELETE FROM runs WHERE serial = 'S4'"}, "was removed"},
      {{unlink, remove}, "the run before it in the chain was removed"},
      {{"DELETE FROM links WHERE place = 1", "DELETE FROM runs WHERE serial = 'S1'"},
       "before it in the chain was removed"},
      {{unlink, remove, "UPDATE links SET place = place - 1 WHERE place > 2"},
       "its link in the chain was changed"},
      {{"DELETE FROM links WHERE place = 4"}, "it is not in the chain"}};
}

void expect_found(Sql& database, const Tampering& tampering) {
  ASSERT_THAT(problems_in(database), IsEmpty());
  for (const std::string& statement : tampering.statements) database.run(statement);
  EXPECT_THAT(problems_in(database), testing::Contains(HasSubstr(tampering.found)))
      << tampering.statements.front();
}

class Verify : public testing::Test {
 protected:
  std::unique_ptr<Sql> station(const std::string& name = "results.db") const {
    return open_station_database(scratch_ / name);
  }

  test::Scratch scratch_;
};

TEST_F(Verify, FindsEachKindOfChangeInSqlite) {
  std::vector<Tampering> all = tamperings();
  all.insert(
      all.end(),
      {{{"UPDATE runs SET serial = CAST(serial AS BLOB) WHERE seq = 2"}, "its serial is 'bytes"},
       {{"UPDATE runs SET running = CAST('0' AS BLOB) WHERE seq = 2"}, "marked as running"},
       {{"UPDATE measurements SET low = '0.46 or so' WHERE run = 2"}, "its low"},
       {{"PRAGMA foreign_keys = OFF", "INSERT INTO measurements VALUES (9, 0, '', '', '', '', 1, 1, 1)"},
        "belong to no run"}});
  for (int i = 0; const Tampering& tampering : all) {
    const auto database = station(std::to_string(i++));
    store_four(*database);
    expect_found(*database, tampering);
  }
}

TEST_F(Verify, FindsEachKindOfChangeInPostgresAndTakesAStationThatWasRestored) {
  const test::Postgres postgres;
  const auto database = station();
  store_four(*database);
  SyncResult result;
  for (const Tampering& tampering : tamperings()) {
    const auto server = open_results(postgres.url(), IfMissing::create);
    sync_runs(*database, *server, result);
    expect_found(*server, tampering);
    server->run("DROP SCHEMA oxirig CASCADE");
  }

  const auto server = open_results(postgres.url(), IfMissing::create);
  database->run("VACUUM INTO ?", {scratch_ / "backup.db"});
  const auto restored = station("backup.db");
  for (Sql* branch : {database.get(), restored.get()}) {
    store_four(*branch);
    sync_runs(*branch, *server, result);
  }
  EXPECT_THAT(problems_in(*server), IsEmpty());
  EXPECT_EQ(verify_database(*server, {}).intact, 12);
}

TEST_F(Verify, OnlyANotedHeadShowsThatTheNewestRunsWentWithTheirLinks) {
  const auto database = station();
  store_four(*database);
  const Trust noted{.heads = {verify_database(*database, {}).heads.begin()->second.hash}};
  store_four(*database);
  EXPECT_THAT(problems_in(*database, noted), IsEmpty());
  database->run("DELETE FROM runs WHERE seq > 3");
  database->run("DELETE FROM links WHERE place > 3");
  EXPECT_THAT(problems_in(*database), IsEmpty());
  EXPECT_THAT(problems_in(*database, noted), ElementsAre(HasSubstr("is gone")));
}

TEST_F(Verify, AForgedRunGetsNoLinkByPassingForOneInProgress) {
  const auto database = station();
  insert_unsigned(*database, test::sample_run("forged", Outcome::pass));
  database->run("UPDATE runs SET running = 1");
  store_four(*database);
  const OpenRun in_progress(*database, test::sample_run("S5", Outcome::pass));
  EXPECT_THAT(problems_in(*database), ElementsAre(HasSubstr("it was added")));
}

TEST_F(Verify, ARecordFileMayBeIndentedAnewButNotChanged) {
  const SigningKey key(scratch_ / "key");
  Record record = test::sample_run("S\xFF", Outcome::fail);
  record.retest = false;
  const std::string json = sign_record(record, key);
  const auto findings = [](const std::string& text, const Trust& trust = {}) {
    return verify_record(text, "file", trust).findings.size();
  };
  const auto edited = [&](const std::function<void(nlohmann::ordered_json&)>& edit) {
    auto copy = nlohmann::ordered_json::parse(json);
    edit(copy);
    return copy.dump(4);
  };
  EXPECT_EQ(record_to_json(record_from_json(json, "file")), json);
  EXPECT_EQ(findings(edited([](auto&) {}), {.keys = {key.public_key()}}), 0);
  EXPECT_EQ(findings(edited([](auto& copy) { copy["outcome"] = "pass"; })), 1);
  EXPECT_EQ(findings(edited([](auto& copy) { copy["steps"][0]["remark"] = "fine"; })), 1);
  EXPECT_EQ(findings(edited([](auto& copy) { copy["station_signature"]["remark"] = "fine"; })), 1);
  EXPECT_EQ(findings(edited([](auto& copy) { copy.erase("station_signature"); })), 1);
  EXPECT_EQ(findings("{\"format\": 1, \"id\": \"another\"," + json.substr(1)), 1);
  EXPECT_EQ(findings(sign_record(record, SigningKey(scratch_ / "other")), {.keys = {key.public_key()}}), 1);
  EXPECT_EQ(std::filesystem::status(scratch_ / "key").permissions(), std::filesystem::perms(0600));
  EXPECT_THROW(SigningKey(scratch_.write("broken", "no key")), RigError);
}

TEST_F(Verify, AnUpgradeThatIsKilledLeavesTheOldDatabaseOrTheNewOne) {
  constexpr int kRuns = 300;
  {
    const auto old = station("old.db");
    make_version_1(*old);
    old->run("PRAGMA synchronous = OFF");
    for (int i = 0; i < kRuns; ++i)
      insert_unsigned(*old, test::sample_run("S" + std::to_string(i), Outcome::pass, i));
  }
  std::set<int> versions;
  // Each kill comes later than the last, until an upgrade gets through.
  for (useconds_t wait_us = 500; !versions.contains(2); wait_us *= 2) {
    const pid_t child = fork();
    if (child == 0) _exit(station("old.db") ? 0 : 1);
    usleep(wait_us);
    kill(child, SIGKILL);
    int status = 0;
    waitpid(child, &status, 0);
    ASSERT_TRUE(WIFSIGNALED(status) || WEXITSTATUS(status) == 0);
    const auto database = open_results(scratch_ / "old.db", IfMissing::refuse);
    versions.insert(schema_version(*database));
    const Audit audit = verify_database(*database, {});
    ASSERT_THAT(audit.findings, IsEmpty());
    ASSERT_EQ(audit.unsigned_runs.size(), kRuns);
    ASSERT_EQ(find_runs(*database, {}).size(), kRuns);
  }
  expect_found(*station("old.db"), {{"DELETE FROM runs WHERE serial = 'S7'"}, "was removed"});
}

TEST_F(Verify, AServerOfVersion1IsUpgradedByItsOwnerAndEveryRoleKeepsItsRights) {
  const test::Postgres postgres;
  const auto server = open_results(postgres.url(), IfMissing::create);
  const auto database = station();
  const Record old = test::sample_run("old", Outcome::pass);
  for (Sql* each : {server.get(), database.get()}) {
    make_version_1(*each);
    insert_unsigned(*each, old);
  }
  database->run("UPDATE runs SET sent_to = ?", {database_identity(*server)});
  server->run("CREATE ROLE line1");
  server->run("GRANT USAGE ON SCHEMA oxirig TO line1");
  server->run("GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA oxirig TO line1");
  const auto limited = open_results(postgres.url(), IfMissing::refuse);
  limited->run("SET ROLE line1");
  store_four(*database);

  SyncResult result;
  EXPECT_THAT([&] { sync_runs(*database, *limited, result); },
              testing::ThrowsMessage<RigError>(HasSubstr("only their owner")));
  EXPECT_EQ(find_runs(*limited, {}).size(), 1);
  upgrade_results(*server);
  EXPECT_THAT(problems_in(*limited), IsEmpty());
  sync_runs(*database, *limited, result);
  EXPECT_EQ(result.sent, 4);
  EXPECT_THAT(verify_database(*limited, {}).unsigned_runs, ElementsAre(old.id));
  expect_found(*server, {{"DELETE FROM runs WHERE serial = 'old'"}, "was removed"});
}

}  // namespace
}  // namespace oxirig
