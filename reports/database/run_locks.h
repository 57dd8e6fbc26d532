// Telling a run that is going on from one whose program has died. Each run locks the byte of its number in a
// file beside the database, and the kernel lets go when the program ends, however it ends.
#pragma once

#include "reports/database/sql.h"

namespace oxirig {

class RunLocks {
 public:
  RunLocks(const std::filesystem::path& database, IfMissing if_missing);
  RunLocks(const RunLocks&) = delete;
  RunLocks& operator=(const RunLocks&) = delete;
  ~RunLocks();

  /// Until this object is destroyed. Throws RigError.
  void hold(int64_t seq) const;
  /// By any other RunLocks, in this process or another.
  bool is_held(int64_t seq) const;

 private:
  std::string path_;
  int descriptor_;
};

/// An SQL condition on `runs` for those that are over: finished, or cut short.
std::string settled_condition(Sql& sql);

}  // namespace oxirig
