// The board's counts as a witness for its probes: an LED whose light is counted is lit, whatever its probe
// sees.
#pragma once

#include <array>
#include <deque>
#include <optional>

#include "rig/checks/light_to_time/count_matcher.h"

namespace oxirig {

class CountWitness {
 public:
  /// `board` and `conditions` outlive it.
  CountWitness(const Board& board, const Conditions& conditions, double slot_s, double slot_clocks);

  void add(const CountFrame& frame);
  /// After the frames that came with `block`.
  void feed(const LogicBlock& block, const SlotTracker& slots);
  /// `findings` already hold the pins' measurements.
  void report(const CountMatcher& matcher, Findings& findings) const;

 private:
  struct Colour {
    const Pin* pin = nullptr;
    std::optional<double> usual_count;  ///< by the board file
    std::array<double, 2> recent{};
    std::deque<double> lit_s;  ///< the frames with a fresh count of light that the analyzer has not reached
    uint64_t pulses = 0;
    double unseen = 0;  ///< pulses that were counted and not seen, lately
    double most_unseen = 0;
    double sum = 0;
  };

  bool keeps_the_other_lit(size_t colour) const;

  const Conditions& conditions_;
  double slot_clocks_;
  double allowed_unseen_;
  std::array<Colour, 2> colours_;
  double frames_ = 0;
  const Pin* charge_pin_;
  bool charge_moved_ = false;
  uint64_t pulses_while_low_ = 0;
  uint64_t most_while_low_ = 0;
};

}  // namespace oxirig
