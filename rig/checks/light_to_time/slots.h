// The order and timing of a light-to-time board's LED pulses, from its pins.
#pragma once

#include <array>

#include "rig/checks/tally.h"

namespace oxirig {

/// The pulses of one sample: red, then infrared. Widths are in seconds.
struct PulsePair {
  int64_t number = 0;  ///< counts sampling periods, so a lost pair leaves a gap
  double end_s = 0;    ///< of the infrared pulse
  double ir_start_s = 0;
  double red_s = 0;
  double ir_s = 0;
};

class SlotTracker {
 public:
  SlotTracker(double nominal_slot_s, const Conditions& conditions);

  /// Appends each pair that ends in `block`.
  void feed(const LogicBlock& block, std::vector<PulsePair>& pairs);
  /// sample_rate_hz, the slots, the order, the charge step, and the counts in clocks of `clock_hz`.
  void report(Findings& findings, double clock_hz) const;

  /// Nothing until there has been a whole period.
  std::optional<double> mean_slot_s() const;
  /// How many pulses an LED has begun: 0 for red, 1 for infrared.
  uint64_t pulses(size_t colour) const { return leds_[colour].pulses; }

 private:
  struct Led {
    size_t trace = 0;
    bool on = false;
    std::optional<double> rise_s;  ///< of the present pulse, if that began a slot
    uint64_t pulses = 0;
    Extremes widths_s;
  };

  void rise(size_t colour, double time_s);
  void fall(size_t colour, double time_s, std::vector<PulsePair>& pairs);
  void charge_edge(bool level, double time_s);
  bool begins_slot(size_t colour, double time_s);
  void time_period(double time_s);

  double nominal_slot_s_;
  const Conditions& conditions_;
  std::array<Led, 2> leds_;
  std::optional<size_t> charge_trace_;
  bool started_ = false;
  double until_s_;

  std::optional<size_t> slot_colour_;
  double slot_start_s_;
  std::optional<double> red_start_s_;
  bool period_is_whole_ = false;
  int64_t pair_number_ = 0;
  std::optional<double> red_width_s_;
  double periods_ = 0;
  double period_seconds_ = 0;
  double period_runs_ = 0;
  bool in_run_ = false;

  std::optional<double> charge_from_s_;
  bool charge_high_ = true;
  bool charge_moves_ = false;

  Extremes slots_s_;
  Extremes charges_s_;
  Tally overlaps_;
  Tally missing_;
  Tally extra_;
  Tally overflows_;
};

}  // namespace oxirig
