// What has happened on a line, numbered so that a reader can carry on where it stopped.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "rig/line/line_state.h"

namespace oxirig {

struct LineEvent {
  /// run_waiting, run_started, run_cancelled, step_started, step_finished, prompt, warning or run_finished
  std::string type;
  std::string slot;
  std::string run_id;
  std::string serial;
  std::string step;
  std::string text;
  std::optional<Outcome> outcome;
  std::optional<Verdict> verdict;
  uint64_t prompt = 0;
  uint64_t id = 0;  ///< from 1, without gaps
  std::string utc;
  PromptKind prompt_kind = PromptKind::confirm;
};

/// Keeps the latest 2,000. Any thread may call it.
class EventLog {
 public:
  void add(LineEvent event);
  uint64_t last_id() const;
  /// Those after `id`. Where there is none, it waits for one until the time is up or the log is closed.
  std::vector<LineEvent> after(uint64_t id, double wait_s) const;
  void close();

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  std::deque<LineEvent> events_;
  uint64_t last_id_ = 0;
  bool closed_ = false;
};

}  // namespace oxirig
