// The sources of frames that a board has on one wiring. Runs and stored captures both get theirs here.
#pragma once

#include "rig/checks/check.h"
#include "rig/checks/probe_filter.h"
#include "rig/links/uart/uart_source.h"

namespace oxirig {

/// The name under which the last value of a field is remembered, for a board that sends only changes.
inline std::string held_name(const std::string& field) { return "held_" + field; }

/// Whether this board's sources must hear all of a run, as what they learn between two steps matters in the
/// second.
inline bool sources_remember(const Board& board) { return board.sensor || board.averaging.on_change; }

class BoardSources {
 public:
  /// `board` outlives it.
  BoardSources(const Board& board, const Conditions& conditions);

  /// Filters glitches, turns each active-low pin so that true means active, and feeds the sources. The result
  /// lasts as long as `raw`, or until the next call.
  const LogicBlock& feed_logic(const LogicBlock& raw);
  void feed_port(double time_s, std::string_view bytes) {
    named_.feed_port(time_s, bytes);
    hold_readings();
  }
  void feed_nothing() { named_.feed_nothing(); }

  const FrameSources& named() const { return named_; }
  const ProbeFilter& probes() const { return probes_; }
  /// The UART under one of its two names, or null.
  const UartTap* uart(std::string_view name) const;
  /// The UART as the checks read it, which is from the pin where that can be done.
  const UartTap* uart() const { return uart(uart_name_); }
  std::span<const Frame> uart_frames() const { return named_.frames(uart_name_); }

  /// For Conditions::remembered of signals that begin here.
  SourceMemory memory() const;

 private:
  void hold_readings();

  const Board& board_;
  ProbeFilter probes_;
  SourceMemory held_;
  FrameSources named_;
  const char* uart_name_;
  std::vector<size_t> active_low_;
  LogicBlock turned_;
};

}  // namespace oxirig
