// Instructions that wait for the operator, such as to swap a finger.
#pragma once

#include "rig/base/errors.h"
#include "rig/instruments/instruments.h"
#include "rig/line/events.h"

namespace oxirig {

/// Any thread may call it.
class Prompts {
 public:
  explicit Prompts(EventLog& events) : events_(events) {}

  /// Returns once the prompt is confirmed. Throws Aborted.
  void ask(const std::string& slot, const std::string& text, const AbortFlag& abort);
  /// False if it is no longer open, so that a repeated key cannot confirm the next one unseen.
  bool confirm(uint64_t id);
  /// Oldest first.
  std::vector<Prompt> open() const;

 private:
  EventLog& events_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Prompt> open_;
  uint64_t last_id_ = 0;
};

/// The operator as one slot sees them, or as an instrument that slots share does, with a flag to stop
/// waiting.
struct PromptedOperator : Operator {
  PromptedOperator(Prompts& all_prompts, std::string slot_name)
      : prompts(all_prompts), slot(std::move(slot_name)) {}
  void ask(const std::string& instruction) override { prompts.ask(slot, instruction, abort); }

  Prompts& prompts;
  std::string slot;
  AbortFlag abort;
};

}  // namespace oxirig
