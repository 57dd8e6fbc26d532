// Faults of the bench that show as TX resting at its active level, which a UART that has power never does.
#pragma once

#include <optional>

#include "rig/checks/check.h"

namespace oxirig {

class TxWatch {
 public:
  /// `conditions` outlives it, and has TX among its pins.
  TxWatch(const UartSettings& line, const Conditions& conditions);

  void feed(const LogicBlock& block);
  /// `frames` is how many have been read from TX.
  void report(uint64_t frames, Findings& findings) const;

 private:
  bool others_are_low(const LogicBlock& block, uint64_t sample) const;

  const Conditions& conditions_;
  size_t trace_;
  bool inverted_;
  uint64_t break_samples_;
  std::optional<uint64_t> last_edge_;
  bool active_ = false;
  uint64_t last_other_edge_ = 0;
  uint64_t common_breaks_ = 0;  ///< in which every other pin was low too
};

}  // namespace oxirig
