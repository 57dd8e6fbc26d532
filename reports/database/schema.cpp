#include "reports/database/schema.h"

#include <fmt/core.h>
#include <pwd.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <span>

#include "reports/database/chain.h"
#include "reports/database/run_locks.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// What the two databases spell differently.
struct Dialect {
  const char* key;
  const char* text;  ///< sorted byte by byte
  const char* record;
  const char* clustered;
};
constexpr Dialect kSqlite{"INTEGER PRIMARY KEY", "TEXT NOT NULL", "BLOB", " WITHOUT ROWID"};
constexpr Dialect kPostgres{"BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY", "TEXT COLLATE \"C\" NOT NULL",
                            "TEXT", ""};

// docs/results.md describes each column. A later version adds statements, and never changes these.
constexpr auto kVersion1 = std::to_array<std::string_view>({
    "CREATE TABLE oxirig_meta (name {text} PRIMARY KEY, value {text})",
    "CREATE TABLE runs (seq {key}, id {text} UNIQUE, started_utc {text}, finished_utc {text}, serial {text},"
    " lot {text}, operator {text}, station {text}, slot {text}, plan {text}, board {text}, firmware {text},"
    " firmware_sha256 {text}, purpose {text}, outcome {text}, cause {text}, diagnosis {text}, folder {text},"
    " marginal INTEGER NOT NULL, simulated INTEGER NOT NULL, board_seconds DOUBLE PRECISION,"
    " running INTEGER NOT NULL DEFAULT 0, sent_to {text} DEFAULT '')",
    "CREATE TABLE records (run BIGINT PRIMARY KEY REFERENCES runs ON DELETE CASCADE, json {record} NOT NULL)",
    "CREATE TABLE measurements (run BIGINT NOT NULL REFERENCES runs ON DELETE CASCADE, place INTEGER NOT "
    "NULL,"
    " step {text}, name {text}, unit {text}, outcome {text}, value DOUBLE PRECISION, low DOUBLE PRECISION,"
    " high DOUBLE PRECISION, PRIMARY KEY (run, place)){clustered}",
    "CREATE INDEX runs_by_time ON runs (started_utc)",
    "CREATE INDEX runs_by_serial ON runs (serial, started_utc)",
    "CREATE INDEX runs_by_lot ON runs (lot, started_utc)",
    "CREATE INDEX runs_by_destination ON runs (sent_to)",
    "CREATE INDEX runs_in_progress ON runs (running) WHERE running = 1",
});

constexpr auto kVersion2 = std::to_array<std::string_view>({
    "ALTER TABLE runs ADD COLUMN plan_revision {text} DEFAULT ''",
    "ALTER TABLE runs ADD COLUMN plan_sha256 {text} DEFAULT ''",
    "ALTER TABLE runs ADD COLUMN fields {text} DEFAULT ''",
    "CREATE TABLE links (hash {text} PRIMARY KEY, chain {text}, place BIGINT NOT NULL, run {text}, digest "
    "{text},"
    " previous {text}, public_key {text}, signature {text}, sent_to {text} DEFAULT '')",
    "CREATE TABLE deliveries (run BIGINT PRIMARY KEY REFERENCES runs ON DELETE CASCADE)",
    "CREATE INDEX links_by_place ON links (place)",
    "CREATE INDEX links_by_run ON links (run)",
    "CREATE INDEX links_by_destination ON links (sent_to)",
    "INSERT INTO oxirig_meta SELECT 'last_run_of_version_1', CAST(coalesce(max(seq), 0) AS TEXT) FROM runs",
    "UPDATE oxirig_meta SET value = '2' WHERE name = 'schema_version'",
});

/// Each role keeps, on the new table, the rights that it has on the runs.
constexpr const char* kCopyGrants =
    "DO $$ DECLARE right_ record; BEGIN FOR right_ IN SELECT (aclexplode(relacl)).* FROM pg_class WHERE oid "
    "= 'runs'::regclass LOOP"
    " EXECUTE format('GRANT %s ON links TO %s', right_.privilege_type,"
    " CASE WHEN right_.grantee = 0 THEN 'PUBLIC' ELSE right_.grantee::regrole::text END); END LOOP; END $$";

void run_statements(Sql& sql, std::span<const std::string_view> statements) {
  const Dialect& dialect = sql.file().empty() ? kPostgres : kSqlite;
  for (const std::string_view statement : statements) {
    sql.run(fmt::format(fmt::runtime(statement), fmt::arg("key", dialect.key), fmt::arg("text", dialect.text),
                        fmt::arg("record", dialect.record), fmt::arg("clustered", dialect.clustered)));
  }
}

/// Several stations may meet a server at the same moment. The number only names the lock.
void exclude_other_stations(Sql& sql) {
  if (sql.file().empty()) sql.run("SELECT pg_advisory_xact_lock(122562737432935)");
}

bool has_results_tables(Sql& sql) {
  return sql
      .integer(sql.file().empty()
                   ? "SELECT 1 FROM pg_tables WHERE schemaname = 'oxirig' AND tablename = 'oxirig_meta'"
                   : "SELECT 1 FROM sqlite_schema WHERE name = 'oxirig_meta'")
      .has_value();
}

void create_tables(Sql& sql) {
  const bool postgres = sql.file().empty();
  sql.transaction([&] {
    exclude_other_stations(sql);
    if (has_results_tables(sql)) return;
    // An administrator may have made the schema for a role that is not allowed to.
    if (postgres && !sql.integer("SELECT 1 FROM pg_namespace WHERE nspname = 'oxirig'"))
      sql.run("CREATE SCHEMA oxirig");
    run_statements(sql, kVersion1);
    sql.run("INSERT INTO oxirig_meta VALUES ('schema_version', '1'), ('identity', ?)", {random_id()});
    run_statements(sql, kVersion2);
  });
}

}  // namespace

int schema_version(Sql& database) {
  const std::string version =
      database.text("SELECT value FROM oxirig_meta WHERE name = 'schema_version'").value_or("");
  for (int known = 1; known <= kSchemaVersion; ++known) {
    if (version == std::to_string(known)) return known;
  }
  throw InputError(
      {database.name()},
      fmt::format("this database has schema version '{}', and this oxirig knows version {}. Use a "
                  "newer oxirig.",
                  printable(version), kSchemaVersion));
}

void upgrade_results(Sql& database) {
  if (schema_version(database) == kSchemaVersion) return;
  const bool postgres = database.file().empty();
  if (postgres &&
      !database.integer(
          "SELECT 1 FROM pg_class WHERE oid = 'runs'::regclass AND pg_has_role(relowner, 'USAGE')")) {
    throw RigError(
        fmt::format("{}: its tables need an upgrade, which only their owner may make. Run 'oxirig sync' once "
                    "under that role.",
                    database.name()));
  }
  database.transaction([&] {
    exclude_other_stations(database);
    if (schema_version(database) == kSchemaVersion) return;
    if (database.integer("SELECT 1 FROM runs WHERE running = 1 AND NOT " + settled_condition(database)))
      throw RigError(fmt::format("{}: an older oxirig is testing a board with this database. Stop it first.",
                                 database.name()));
    run_statements(database, kVersion2);
    postgres ? database.run(kCopyGrants) : chain_earlier_runs(database, station_key(database));
  });
}

std::filesystem::path default_database() {
  const char* data = std::getenv("XDG_DATA_HOME");
  const char* home = std::getenv("HOME");
  const passwd* user = home == nullptr ? getpwuid(geteuid()) : nullptr;
  if (user != nullptr) home = user->pw_dir;
  if (data != nullptr && data[0] == '/') return std::filesystem::path(data) / "oxirig" / "results.db";
  if (home != nullptr && home[0] != '\0')
    return std::filesystem::path(home) / ".local/share/oxirig/results.db";
  throw InputError("neither HOME nor XDG_DATA_HOME is set, so results have no usual place. Give --db FILE.");
}

std::unique_ptr<Sql> open_results(const std::string& location, IfMissing if_missing, const AbortFlag* abort) {
  const bool postgres = is_postgres_url(location);
  std::unique_ptr<Sql> sql =
      postgres ? connect_postgres(location, abort) : connect_sqlite(location, if_missing);
  if (postgres) {
    sql->run("SET search_path = oxirig");
    // A station forgets about a run once it is committed, whatever the server's own setting.
    sql->run("SET synchronous_commit = on");
  }
  // Counted first, as another program may be making the tables just now.
  const bool in_use = !postgres && sql->integer("SELECT count(*) FROM sqlite_schema") > 0;
  const bool is_ours = has_results_tables(*sql);
  if (is_ours) schema_version(*sql);
  if (!is_ours && in_use)
    throw InputError({sql->name()},
                     "this database is another program's. Name one that oxirig made, or a new file.");
  if (!is_ours && postgres && if_missing == IfMissing::refuse)
    throw InputError({sql->name()}, "this database holds no results yet. Send some with 'oxirig sync'.");
  if (!postgres) {
    // Readers never hold up the line, and each commit is flushed to the disk before it returns.
    if (!is_ours) sql->run("PRAGMA journal_mode = WAL");
    sql->run("PRAGMA synchronous = FULL");
    sql->run("PRAGMA foreign_keys = ON");
  }
  if (!is_ours) create_tables(*sql);
  return sql;
}

std::string database_identity(Sql& database) {
  const auto identity = database.text("SELECT value FROM oxirig_meta WHERE name = 'identity'");
  if (!identity || identity->empty())
    throw RigError(
        fmt::format("{}: oxirig_meta has lost its 'identity'. Restore it from a backup.", database.name()));
  return *identity;
}

}  // namespace oxirig
