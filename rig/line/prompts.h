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
  /// Returns once it is answered, as Operator::answer() does. Throws Aborted.
  double ask_for(const std::string& slot, const std::string& text, PromptKind kind, const AbortFlag& abort);
  /// False if it is no longer open, so that a repeated key cannot confirm the next one unseen.
  bool confirm(uint64_t id) { return answer(id, ""); }
  /// Likewise. Throws InputError where `typed` is not what the prompt asks for.
  bool answer(uint64_t id, const std::string& typed);
  /// Oldest first.
  std::vector<Prompt> open() const;

 private:
  EventLog& events_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Prompt> open_;
  std::map<uint64_t, double> answers_;
  uint64_t last_id_ = 0;
};

/// The operator as one slot sees them, or as an instrument that slots share does, with a flag to stop
/// waiting.
struct PromptedOperator : Operator {
  PromptedOperator(Prompts& all_prompts, std::string slot_name)
      : prompts(all_prompts), slot(std::move(slot_name)) {}
  void ask(const std::string& instruction) override { prompts.ask(slot, instruction, abort); }
  std::optional<double> answer(const std::string& question, bool yes_or_no) override {
    return prompts.ask_for(slot, question, yes_or_no ? PromptKind::yes_or_no : PromptKind::number, abort);
  }

  Prompts& prompts;
  std::string slot;
  AbortFlag abort;
};

}  // namespace oxirig
