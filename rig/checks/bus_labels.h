// A sensor's bus in a timing diagram.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// Decodes a stretch of capture for the eye. It holds every label, so feed it a fraction of a second.
class BusLabeller {
 public:
  virtual ~BusLabeller() = default;
  virtual void feed(const LogicBlock& block) = 0;

  /// With times from the start of the step.
  std::vector<BusLabel> labels;
};

/// Null unless the board has a sensor and its bus is wired. `conditions` outlives it.
std::unique_ptr<BusLabeller> make_bus_labeller(const Board& board, const Conditions& conditions);

}  // namespace oxirig
