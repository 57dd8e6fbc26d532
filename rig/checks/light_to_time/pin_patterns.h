// How the LED pins go wrong, where they do: what tells a bridge from an inverted pin, and a wandering clock
// from a jittering one.
#pragma once

#include <array>
#include <optional>

#include "rig/checks/light_to_time/slots.h"

namespace oxirig {

class PinPatterns {
 public:
  static Catalogue measurements();

  explicit PinPatterns(const Conditions& conditions);

  void feed(const LogicBlock& block);
  void add(const PulsePair& pair);
  void report(Findings& findings) const;

 private:
  /// Sums about the first value, which keeps their digits.
  struct Scatter {
    void add(double value);
    double variance() const;

    double count = 0;
    double first = 0;
    double sum = 0;
    double squares = 0;
  };

  double sample_s_;
  std::array<size_t, 2> traces_;
  double samples_ = 0;
  std::array<double, 2> active_samples_{};
  double edges_ = 0;
  double shared_edges_ = 0;
  std::optional<PulsePair> last_pair_;
  std::optional<double> last_cycle_s_;
  Scatter cycles_;
  Scatter cycle_steps_;
  Scatter rests_;  ///< each cycle less the pulses in it
  Extremes cycle_extremes_;
};

}  // namespace oxirig
