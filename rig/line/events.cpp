#include "rig/line/events.h"

#include <algorithm>

#include "rig/base/identity.h"

namespace oxirig {
namespace {

constexpr size_t kEventsKept = 2000;

}  // namespace

void EventLog::add(LineEvent event) {
  const std::lock_guard lock(mutex_);
  event.id = ++last_id_;
  event.utc = utc_text();
  events_.push_back(std::move(event));
  if (events_.size() > kEventsKept) events_.pop_front();
  changed_.notify_all();
}

uint64_t EventLog::last_id() const {
  const std::lock_guard lock(mutex_);
  return last_id_;
}

std::vector<LineEvent> EventLog::after(uint64_t id, double wait_s) const {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::duration<double>(wait_s), [&] { return last_id_ != id || closed_; });
  return {std::ranges::upper_bound(events_, id, {}, &LineEvent::id), events_.end()};
}

void EventLog::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

}  // namespace oxirig
