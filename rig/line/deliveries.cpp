#include "rig/line/deliveries.h"

#include <utility>

#include "reports/database/open_run.h"

namespace oxirig {
namespace {

constexpr std::chrono::seconds kDeliveryPeriod(1);
constexpr std::chrono::seconds kRetryPause(2);
constexpr std::chrono::seconds kLastDeliveryLimit(5);

}  // namespace

Deliveries::Deliveries(const LineSettings& line, const std::string& station, EventLog& events)
    : after_run_(line, station),
      database_(line.database),
      events_(events),
      thread_([this] { keep_delivering(); }) {}

void Deliveries::wake() {
  const std::lock_guard lock(mutex_);
  woken_ = true;
  changed_.notify_all();
}

void Deliveries::close() {
  {
    std::unique_lock lock(mutex_);
    if (std::exchange(closing_, true)) return;
    changed_.notify_all();
    changed_.wait_for(lock, kLastDeliveryLimit, [&] { return closed_; });
  }
  abort_.request();
  thread_.join();
}

DeliveryState Deliveries::state() const {
  const std::lock_guard lock(mutex_);
  return state_;
}

void Deliveries::keep_delivering() {
  std::unique_lock lock(mutex_);
  while (!closed_) {
    const bool last = closing_;
    woken_ = false;
    lock.unlock();
    const DeliveryState state = deliver();
    lock.lock();
    if (!state.problem.empty() && state_.problem.empty())
      events_.add({.type = "warning",
                   .text = "The after-run command failed, and will be tried again. The verdict stands. " +
                           state.problem});
    state_ = state;
    if (!last) changed_.wait_for(lock, kDeliveryPeriod, [&] { return closing_ || woken_; });
    closed_ = last;
  }
  changed_.notify_all();
}

DeliveryState Deliveries::deliver() {
  try {
    after_run_.deliver(*open_station_database(database_), kRetryPause, &abort_);
    return {after_run_.waiting(), after_run_.problem()};
  } catch (const std::exception& error) {
    return {after_run_.waiting(), error.what()};
  }
}

}  // namespace oxirig
