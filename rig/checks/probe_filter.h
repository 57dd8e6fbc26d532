// Which pulses on a board's pins are too short to be the board's, and what is said of those that were
// removed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rig/checks/check.h"
#include "rig/signal/glitches.h"

namespace oxirig {

/// The measurement that counts them.
inline constexpr const char* kProbeGlitches = "probe_glitches";
/// How much longer or shorter a pulse may seem, as drivers and probes rise and fall at different speeds.
double edge_skew_s(const Board& board, const Conditions& conditions);

class ProbeFilter {
 public:
  ProbeFilter(const Board& board, const Conditions& conditions);

  /// The result lasts as long as `block`, or until the next call.
  const LogicBlock& feed(const LogicBlock& block) { return filter_ ? filter_->feed(block) : block; }
  void report(Findings& findings) const;

 private:
  std::vector<const Pin*> pins_;  ///< by rule
  std::optional<GlitchFilter> filter_;
  double sample_s_;
  double start_s_;
};

}  // namespace oxirig
