// Storing a run so that no crash can lose it. It is written as aborted before it starts, and its verdict
// replaces that before anyone is told.
#pragma once

#include "reports/database/run_locks.h"
#include "rig/record/record.h"

namespace oxirig {

class SigningKey;

/// Opens or makes a station's own database. Throws InputError for a PostgreSQL URL.
std::unique_ptr<Sql> open_station_database(const std::filesystem::path& file);

/// A run in progress. Queries do not show it, and the chain does not hold it, until this object or its
/// program is gone.
class OpenRun {
 public:
  /// `heading` has the id, and whatever else is known. Throws RigError; the board must then not be tested.
  OpenRun(Sql& database, Record heading);
  OpenRun(const OpenRun&) = delete;
  OpenRun& operator=(const OpenRun&) = delete;
  ~OpenRun();

  /// Signs the record and stores it durably, in place of any before. Where that fails it returns false, and
  /// `record` becomes an error that says why.
  bool finish(Record& record, const std::string& folder = "");
  /// Removes a run that was refused before any instrument moved.
  void withdraw();
  /// Queues the run for the station's after-run command, however it ends.
  void owe_delivery();

 private:
  Sql& database_;
  std::optional<RunLocks> lock_;
  int64_t seq_ = 0;
  std::shared_ptr<const SigningKey> key_;
  std::string digest_;  ///< of what is stored
};

/// Turns any verdict into a rig error, as its record could not be kept.
void mark_unrecorded(Record& record, const std::string& why);

}  // namespace oxirig
