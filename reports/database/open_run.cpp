#include "reports/database/open_run.h"

#include <fmt/core.h>

#include "reports/database/chain.h"
#include "reports/database/rows.h"
#include "reports/database/schema.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"
#include "rig/record/labels.h"

namespace oxirig {

std::unique_ptr<Sql> open_station_database(const std::filesystem::path& file) {
  if (is_postgres_url(file.string())) {
    throw InputError(
        "a station stores runs in an SQLite file, so that it works while the server is away. Give "
        "--db a file, and send its runs with 'oxirig sync'.");
  }
  std::unique_ptr<Sql> database = open_results(file.string(), IfMissing::create);
  upgrade_results(*database);
  return database;
}

OpenRun::OpenRun(Sql& database, Record heading)
    : database_(database), key_(std::make_shared<SigningKey>(station_key_file(database))) {
  upgrade_results(database);
  heading.outcome = Outcome::aborted;
  heading.program_version = program_version();
  if (heading.started_utc.empty()) heading.started_utc = utc_text();
  heading.diagnosis = {
      {kCutShort,
       "The run was cut short before a verdict was stored, by a crash, a power cut or a full disk. "
       "Test the board again."}};
  const std::string json = sign_record(heading, *key_);
  digest_ = run_digest(json, "");
  lock_.emplace(database.file(), IfMissing::create);
  database.transaction([&] {
    settle_dead_runs(database);
    const auto seq = insert_run(database, heading, json, "");
    if (!seq) throw RigError(fmt::format("{}: run '{}' is stored already.", database.name(), heading.id));
    seq_ = *seq;
    database.run("UPDATE runs SET running = 1 WHERE seq = ?", {seq_});
    lock_->hold(seq_);
  });
}

OpenRun::~OpenRun() {
  try {
    if (lock_) database_.transaction([&] { settle_run(database_, seq_, digest_, *key_); });
  } catch (const std::exception&) {
    // Readers go by the lock, and the next run settles this one.
  }
}

bool OpenRun::finish(Record& record, const std::string& folder) {
  try {
    const std::string json = sign_record(record, *key_);
    database_.transaction([&] {
      // SQLite goes on writing to a file that has been deleted, where nobody would find the run.
      if (!std::filesystem::exists(database_.file()) ||
          !database_.integer("SELECT 1 FROM runs WHERE seq = ? AND running = 1", {seq_})) {
        throw RigError(
            fmt::format("{}: the database was changed or removed during the run.", database_.name()));
      }
      update_run(database_, seq_, record, json, folder);
    });
    digest_ = run_digest(json, printable(folder));
  } catch (const std::exception& error) {
    mark_unrecorded(record, error.what());
    sign_record(record, *key_);
    return false;
  }
  return true;
}

void OpenRun::withdraw() {
  // The lock goes first, as the next run takes this one's number.
  database_.transaction([&] {
    database_.run("DELETE FROM runs WHERE seq = ?", {seq_});
    lock_.reset();
  });
}

void OpenRun::owe_delivery() { database_.run("INSERT INTO deliveries VALUES (?)", {seq_}); }

void mark_unrecorded(Record& record, const std::string& why) {
  record.outcome = worst(record.outcome, Outcome::error);
  record.marginal = false;
  record.diagnosis.insert(record.diagnosis.begin(),
                          {"storage", "The result could not be stored, so it does not count. " + why});
}

}  // namespace oxirig
