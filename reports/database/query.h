// Finding stored runs and their measurements, in either kind of database.
#pragma once

#include "reports/database/sql.h"
#include "rig/record/record.h"

namespace oxirig {

/// What is left empty matches everything.
struct RunFilter {
  std::string id;      ///< or its beginning
  std::string serial;  ///< with a '*', a pattern that ignores letter case
  std::string lot;
  std::string firmware;  ///< its version, or the beginning of its SHA-256
  std::string station;
  std::optional<std::string> slot;
  std::string plan;
  std::string operator_name;
  std::string purpose;
  std::vector<Outcome> outcomes;
  std::string since_utc;
  std::string before_utc;
  std::optional<bool> simulated;
  size_t limit = 0;      ///< keeps the newest so many
  std::string revision;  ///< of the plan, or the beginning of its SHA-256
  std::string field;     ///< NAME=VALUE, in any letter case
};

struct RunSummary {
  int64_t seq = 0;  ///< its row in this database
  std::string id;
  std::string started_utc;
  std::string finished_utc;
  std::string serial;
  std::string lot;
  std::string operator_name;
  std::string station;
  std::string slot;
  std::string plan;
  std::string board;
  std::string firmware;
  std::string firmware_sha256;
  std::string purpose;
  Outcome outcome = Outcome::error;
  std::string cause;
  std::string diagnosis;
  std::string folder;  ///< of its reports, on the station that ran it
  bool marginal = false;
  bool simulated = false;
  double board_seconds = 0;
  bool retest = false;  ///< the board had already passed or failed this plan, within the filter or not
  std::string plan_revision;
  std::string plan_sha256;
  std::map<std::string, std::string> fields;
};

struct StoredMeasurement {
  std::string step;
  std::string name;
  std::string unit;
  std::optional<double> value;
  std::optional<double> low;
  std::optional<double> high;
  std::string outcome;
};

/// Newest first.
std::vector<RunSummary> find_runs(Sql& database, const RunFilter& filter);
/// The one run whose id is or begins with `id`. Throws InputError.
RunSummary find_run(Sql& database, const std::string& id);
Record stored_record(Sql& database, const RunSummary& run);

/// The measurements of the attempts that counted, in the order of `runs` and then of the record.
void each_measurement(Sql& database, const std::vector<const RunSummary*>& runs,
                      const std::function<void(const RunSummary&, const StoredMeasurement&)>& use);

}  // namespace oxirig
