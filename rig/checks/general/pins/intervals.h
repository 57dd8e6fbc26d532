// The time from an edge of one pin to the next edge of another.
#pragma once

#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/pins/pin_edges.h"

namespace oxirig {

struct IntervalEnd {
  std::string pin;
  bool rising = true;
};

struct IntervalSetup {
  IntervalEnd from;
  IntervalEnd to;
  std::string during;  ///< only intervals that begin while this pin is active; empty for all
};

/// Reads `from` and `to`, each a pin's role, or { pin, edge = "fall" }.
IntervalSetup parse_interval(CheckTable& check, const std::optional<Setting>& during);

struct Interval {
  double start_s = 0;
  double samples = 0;
};

class IntervalFinder {
 public:
  IntervalFinder(const IntervalSetup& setup, const Conditions& conditions);

  /// The intervals that end in `block`, until the next call.
  std::span<const Interval> feed(const LogicBlock& block);
  /// Edges without their partner, or in the wrong order, and pulses of `during` with no interval.
  const Tally& broken() const { return broken_; }
  const PinEdges& pins() const { return pins_; }

 private:
  void take(const PinEdge& edge);
  void count_broken(double time_s);

  IntervalSetup setup_;
  double sample_s_;
  double
      lit_s_;  ///< before the first stimulus it is dark, and a board that times the light has nothing to time
  PinEdges pins_;
  uint32_t from_bit_;
  uint32_t to_bit_;
  uint32_t gate_bit_;
  std::optional<uint64_t> open_;
  bool in_step_ = false;  ///< the capture's first, partial cycle is over
  bool gate_is_empty_ = false;
  std::vector<Interval> found_;
  Tally broken_;
};

}  // namespace oxirig
