// A board's UART as a source of frames.
#pragma once

#include "rig/links/frame_sources.h"
#include "rig/links/uart/uart_tap.h"

namespace oxirig {

/// The two names under which one UART can be heard.
inline constexpr const char* kTxSource = "tx";
inline constexpr const char* kPortSource = "port";

/// `protocol` outlives it.
class UartFrames : public FrameSource {
 public:
  /// From a serial port.
  explicit UartFrames(const Protocol& protocol) : tap_(protocol, 0) {}
  /// From the pin at this place in LogicBlock::traces.
  UartFrames(const Protocol& protocol, size_t trace, double sample_rate_hz)
      : tap_(protocol, sample_rate_hz), trace_(trace) {}

  std::span<const Frame> feed_logic(const LogicBlock& block) override {
    return trace_ ? tap_.feed_pin(block.traces[*trace_], block.end) : std::span<const Frame>();
  }
  std::span<const Frame> feed_port(double time_s, std::string_view bytes) override {
    return trace_ ? std::span<const Frame>() : tap_.feed_port(time_s, bytes);
  }
  const FrameCounts& counts() const override { return tap_.counts(); }

  const UartTap& tap() const { return tap_; }

 private:
  UartTap tap_;
  std::optional<size_t> trace_;
};

}  // namespace oxirig
