// Handing each run to the station's after-run command. The database keeps those that it has not taken.
#pragma once

#include <chrono>

#include "drivers/commands/board_program.h"
#include "reports/database/query.h"
#include "rig/config/line.h"

namespace oxirig {

class AfterRun {
 public:
  /// `line` has an `after_run`. Throws InputError.
  AfterRun(const LineSettings& line, std::string station);

  /// Tries the runs that are owed until one fails. Those that have failed come last, and not within `pause`.
  /// Throws RigError for the database, and Aborted.
  void deliver(Sql& database, std::chrono::seconds pause, const AbortFlag* abort);
  /// Tries this run alone, so that no backlog can hold it up.
  void deliver_one(Sql& database, const std::string& id, const AbortFlag* abort);

  size_t waiting() const { return waiting_; }
  /// Empty unless a run that has been tried is still owed.
  std::string problem() const;

 private:
  struct Attempt {
    std::chrono::steady_clock::time_point time;
    std::string problem;
  };

  std::vector<int64_t> owed(Sql& database) const;
  bool attempt(Sql& database, int64_t seq, const AbortFlag* abort);
  /// Returns what went wrong, if anything did.
  std::string hand_over(Sql& database, int64_t seq, const AbortFlag* abort) const;

  BoardProgram program_;
  double timeout_s_;
  std::string station_;
  std::map<int64_t, Attempt> failed_;
  size_t waiting_ = 0;
};

}  // namespace oxirig
