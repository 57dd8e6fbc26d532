// Runs the station's after-run command on a thread of its own, so that the line never waits for it.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "rig/line/events.h"
#include "rig/line/rules/after_run.h"

namespace oxirig {

class Deliveries {
 public:
  /// Throws InputError. `events` outlives it, and is warned of each new problem.
  Deliveries(const LineSettings& line, const std::string& station, EventLog& events);
  Deliveries(const Deliveries&) = delete;
  Deliveries& operator=(const Deliveries&) = delete;
  ~Deliveries() { close(); }

  /// A run has ended.
  void wake();
  /// Gives the last runs a few seconds to go. Those that are left go at the next start.
  void close();
  DeliveryState state() const;

 private:
  void keep_delivering();
  DeliveryState deliver();

  AfterRun after_run_;
  const std::filesystem::path database_;
  EventLog& events_;
  AbortFlag abort_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  DeliveryState state_;
  bool woken_ = false;
  bool closing_ = false;
  bool closed_ = false;
  std::thread thread_;
};

}  // namespace oxirig
