// The ways in which a board's frames reach the rig. A board can have several at once, each under a name.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>

#include "rig/frames/frames.h"

namespace oxirig {

/// What sources have learnt from earlier signals and will not be told again, such as a chip's registers.
using SourceMemory = std::map<std::string, double>;

/// Turns the analyzer's edges, or a serial port's bytes, into frames. It overrides the feed that it reads.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  /// Each returns the frames that are new, until the next call.
  virtual std::span<const Frame> feed_logic(const LogicBlock& /*block*/) { return {}; }
  virtual std::span<const Frame> feed_port(double /*time_s*/, std::string_view /*bytes*/) { return {}; }

  /// Frames and damage since the start.
  virtual const FrameCounts& counts() const = 0;
  /// Adds what a source that began here would need, under names that no other source uses.
  virtual void remember(SourceMemory& /*memory*/) const {}
};

class FrameSources {
 public:
  void add(const std::string& name, std::unique_ptr<FrameSource> source);

  /// Each goes to every source.
  void feed_logic(const LogicBlock& block);
  void feed_port(double time_s, std::string_view bytes);
  /// For a moment in which nothing has come.
  void feed_nothing();

  /// What the last feed brought from that source; nothing where there is no such source.
  std::span<const Frame> frames(std::string_view name) const;

  SourceMemory memory() const;

  /// Null where there is no source of that name and kind.
  template <class Source = FrameSource>
  const Source* find(std::string_view name) const {
    const auto found = sources_.find(name);
    return found == sources_.end() ? nullptr : dynamic_cast<const Source*>(found->second.source.get());
  }

 private:
  struct Entry {
    std::unique_ptr<FrameSource> source;
    std::span<const Frame> latest;
  };
  std::map<std::string, Entry, std::less<>> sources_;
};

}  // namespace oxirig
