#include "rig/line/prompts.h"

#include <algorithm>

namespace oxirig {

void Prompts::ask(const std::string& slot, const std::string& text, const AbortFlag& abort) {
  ask_for(slot, text, PromptKind::confirm, abort);
}

double Prompts::ask_for(const std::string& slot, const std::string& text, PromptKind kind,
                        const AbortFlag& abort) {
  std::unique_lock lock(mutex_);
  const uint64_t id = ++last_id_;
  open_.push_back({id, slot, text, kind});
  events_.add({.type = "prompt", .slot = slot, .text = text, .prompt = id, .prompt_kind = kind});
  while (!answers_.contains(id) && !abort.requested()) changed_.wait_for(lock, std::chrono::milliseconds(20));
  std::erase_if(open_, [&](const Prompt& prompt) { return prompt.id == id; });
  const auto given = answers_.extract(id);
  abort.throw_if_requested();
  return given.mapped();
}

bool Prompts::answer(uint64_t id, const std::string& typed) {
  const std::lock_guard lock(mutex_);
  const auto prompt = std::ranges::find(open_, id, &Prompt::id);
  if (prompt == open_.end()) return false;
  const bool yes_or_no = prompt->kind == PromptKind::yes_or_no;
  const auto given = prompt->kind == PromptKind::confirm ? 0 : parse_answer(typed, yes_or_no);
  if (!given)
    throw InputError(yes_or_no ? "this question needs an answer: y or n."
                               : "this question needs a number for its answer.");
  answers_[id] = *given;
  open_.erase(prompt);
  changed_.notify_all();
  return true;
}

std::vector<Prompt> Prompts::open() const {
  const std::lock_guard lock(mutex_);
  return open_;
}

}  // namespace oxirig
