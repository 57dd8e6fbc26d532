// What the boards of a pilot lot measured, as far as a plan's process limits go.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "reports/database/query.h"
#include "rig/config/plan.h"

namespace oxirig {

struct PilotBoard {
  std::string name;         ///< its serial number, or else its run's id
  std::string left_out_as;  ///< why it says nothing of the process; empty if it does
  std::map<std::string, std::map<std::string, double>> values;  ///< by measurement, and then by step
};

struct ProcessMeasurement {
  std::string name;
  std::string unit;
  Bounds bounds;                   ///< as the plan has them now
  std::vector<std::string> steps;  ///< that the common limit applies in, in order
  double uncertainty = 0;          ///< the largest standard one that a sound board had
};

struct PilotLot {
  std::string board;  ///< the name of the board file that they were tested with
  bool simulated = false;
  std::string first_utc;
  std::string last_utc;
  std::vector<ProcessMeasurement> measurements;
  std::vector<PilotBoard> boards;
};

/// The runs that `filter` matches and that gave a verdict: the latest for each board, and real ones alone if
/// there are any.
std::vector<RunSummary> pilot_runs(Sql& database, RunFilter filter);
/// Throws InputError where `plan` has no limit that belongs to the process.
PilotLot read_pilot_lot(Sql& database, const std::vector<RunSummary>& runs, const Plan& plan,
                        const Catalogue& catalogue);

}  // namespace oxirig
