// Sends a station's runs to the shared server on a thread of its own, so that the line never waits for it.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "reports/database/sql.h"

namespace oxirig {

struct SyncState {
  size_t unsent = 0;
  std::string problem;  ///< empty while all is well
};

class BackgroundSync {
 public:
  BackgroundSync(std::filesystem::path database, std::string server);
  BackgroundSync(const BackgroundSync&) = delete;
  BackgroundSync& operator=(const BackgroundSync&) = delete;
  /// Gives the last runs a few seconds to go, unless the server is away.
  ~BackgroundSync();

  SyncState state() const;

 private:
  void keep_sending();
  SyncState send(std::unique_ptr<Sql>& server);

  const std::filesystem::path database_;
  const std::string server_;
  AbortFlag abort_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  SyncState state_;
  bool closing_ = false;
  bool closed_ = false;
  std::thread thread_;
};

}  // namespace oxirig
