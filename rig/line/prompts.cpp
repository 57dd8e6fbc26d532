#include "rig/line/prompts.h"

#include <algorithm>

namespace oxirig {

void Prompts::ask(const std::string& slot, const std::string& text, const AbortFlag& abort) {
  std::unique_lock lock(mutex_);
  const uint64_t id = ++last_id_;
  open_.push_back({id, slot, text});
  events_.add({.type = "prompt", .slot = slot, .text = text, .prompt = id});
  while (std::ranges::count(open_, id, &Prompt::id) > 0 && !abort.requested())
    changed_.wait_for(lock, std::chrono::milliseconds(20));
  std::erase_if(open_, [&](const Prompt& prompt) { return prompt.id == id; });
  abort.throw_if_requested();
}

bool Prompts::confirm(uint64_t id) {
  const std::lock_guard lock(mutex_);
  changed_.notify_all();
  return std::erase_if(open_, [&](const Prompt& prompt) { return prompt.id == id; }) > 0;
}

std::vector<Prompt> Prompts::open() const {
  const std::lock_guard lock(mutex_);
  return open_;
}

}  // namespace oxirig
