// Sending a station's runs to the shared server, each exactly once. A run is marked as sent only after the
// server has committed it, and the server ignores an id that it has, so a break at any moment is harmless.
#pragma once

#include "reports/database/sql.h"

namespace oxirig {

struct SyncResult {
  size_t sent = 0;
  size_t already_there = 0;
  std::vector<std::string> damaged;  ///< why each run that cannot be read was left behind
};

/// Sends the runs that this server has not confirmed, oldest first, counting in `result` as it goes.
/// Throws RigError when the server goes away, and Aborted.
void sync_runs(Sql& station, Sql& server, SyncResult& result, const AbortFlag* abort = nullptr);

/// The first of these and $OXIRIG_SERVER that is not empty. Throws InputError if that is no PostgreSQL URL.
std::string choose_server(const std::string& from_command, const std::string& from_station);

/// Makes the next sync offer every run again, as a server that was restored from a backup needs.
void forget_what_was_sent(Sql& station);

/// Finished runs that no server has confirmed.
size_t count_unsent(Sql& station);

}  // namespace oxirig
