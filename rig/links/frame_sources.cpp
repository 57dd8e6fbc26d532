#include "rig/links/frame_sources.h"

namespace oxirig {

void FrameSources::add(const std::string& name, std::unique_ptr<FrameSource> source) {
  sources_[name] = {std::move(source)};
}

void FrameSources::feed_logic(const LogicBlock& block) {
  for (auto& [name, entry] : sources_) entry.latest = entry.source->feed_logic(block);
}

void FrameSources::feed_port(double time_s, std::string_view bytes) {
  for (auto& [name, entry] : sources_) entry.latest = entry.source->feed_port(time_s, bytes);
}

void FrameSources::feed_nothing() {
  for (auto& [name, entry] : sources_) entry.latest = {};
}

SourceMemory FrameSources::memory() const {
  SourceMemory memory;
  for (const auto& [name, entry] : sources_) entry.source->remember(memory);
  return memory;
}

std::span<const Frame> FrameSources::frames(std::string_view name) const {
  const auto found = sources_.find(name);
  return found == sources_.end() ? std::span<const Frame>() : found->second.latest;
}

}  // namespace oxirig
