// The sources of frames that a board has on one wiring. Runs and stored captures both get theirs here.
#pragma once

#include "rig/checks/check.h"
#include "rig/links/uart/uart_source.h"

namespace oxirig {

class BoardSources {
 public:
  /// `board` outlives it.
  BoardSources(const Board& board, const Conditions& conditions);

  /// Turns each active-low pin so that true means active, and feeds the sources. The result lasts as long as
  /// `block`, or until the next call.
  const LogicBlock& feed_logic(const LogicBlock& block);
  void feed_port(double time_s, std::string_view bytes) { named_.feed_port(time_s, bytes); }
  void feed_nothing() { named_.feed_nothing(); }

  const FrameSources& named() const { return named_; }
  /// The UART under one of its two names, or null.
  const UartTap* uart(std::string_view name) const;
  /// The UART as the checks read it, which is from the pin where that can be done.
  const UartTap* uart() const { return uart(uart_name_); }
  std::span<const Frame> uart_frames() const { return named_.frames(uart_name_); }

 private:
  FrameSources named_;
  const char* uart_name_;
  std::vector<size_t> active_low_;
  LogicBlock turned_;
};

}  // namespace oxirig
