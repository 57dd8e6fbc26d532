// Limits from the spread of a pilot lot. docs/pilot-limits.md gives the method.
#pragma once

#include <string>
#include <vector>

#include "rig/jobs/limits/pilot_lot.h"

namespace oxirig {

inline constexpr size_t kLeastPilotBoards = 30;

struct DrawnLimit {
  ProcessMeasurement old;
  Bounds bounds;
  double centre = 0;
  double sigma = 0;       ///< in the measurement's unit, at the centre
  double factor = 0;      ///< how many of those the hard limits lie out
  double guard_band = 0;  ///< added beyond that, for the rig's own uncertainty
  double expected_yield = 0;
  /// Each board's value that lies furthest from the centre, in the order of PilotLot::boards; NaN where it
  /// has none.
  std::vector<double> values;
};

/// A catalogued fault that passes on some virtual boards.
struct LetThrough {
  std::string fault;
  std::string description;
  size_t passes = 0;
  size_t passes_before = 0;  ///< under the plan's old limits
  size_t boards = 0;
};

struct DrawnLimits {
  PilotLot lot;  ///< with its outliers marked
  size_t boards_used = 0;
  std::vector<DrawnLimit> limits;
  double expected_yield = 0;  ///< of sound boards, at least
  std::vector<LetThrough> let_through;
  size_t faults_tried = 0;
  std::vector<std::string> warnings;
};

/// Throws InputError for a lot that is too small, mostly bad, or without any spread.
DrawnLimits draw_limits(PilotLot lot);

}  // namespace oxirig
