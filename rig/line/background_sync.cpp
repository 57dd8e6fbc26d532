#include "rig/line/background_sync.h"

#include "reports/database/open_run.h"
#include "reports/database/schema.h"
#include "reports/database/sync.h"

namespace oxirig {
namespace {

constexpr std::chrono::seconds kSyncPeriod(2);
constexpr std::chrono::seconds kLastSyncLimit(5);

}  // namespace

BackgroundSync::BackgroundSync(std::filesystem::path database, std::string server)
    : database_(std::move(database)), server_(std::move(server)), thread_([this] { keep_sending(); }) {}

BackgroundSync::~BackgroundSync() {
  {
    std::unique_lock lock(mutex_);
    closing_ = true;
    changed_.notify_all();
    changed_.wait_for(lock, kLastSyncLimit, [&] { return closed_; });
  }
  abort_.request();
  thread_.join();
}

SyncState BackgroundSync::state() const {
  const std::lock_guard lock(mutex_);
  return state_;
}

void BackgroundSync::keep_sending() {
  std::unique_ptr<Sql> server;
  std::unique_lock lock(mutex_);
  while (!closed_) {
    const bool last = closing_;
    lock.unlock();
    const SyncState state = send(server);
    lock.lock();
    state_ = state;
    if (!last) changed_.wait_for(lock, kSyncPeriod, [&] { return closing_; });
    closed_ = last || (closing_ && !server);
  }
  changed_.notify_all();
}

SyncState BackgroundSync::send(std::unique_ptr<Sql>& server) {
  SyncState state;
  try {
    const auto station = open_station_database(database_);
    state.unsent = count_unsent(*station);
    if (!server) server = open_results(server_, IfMissing::create, &abort_);
    SyncResult result;
    sync_runs(*station, *server, result, &abort_);
    state = {count_unsent(*station), result.damaged.empty() ? "" : result.damaged.front()};
  } catch (const std::exception& error) {
    state.problem = error.what();
    server.reset();
  }
  return state;
}

}  // namespace oxirig
