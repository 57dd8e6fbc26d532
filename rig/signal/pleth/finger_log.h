// Picking the usable parts out of a logged plethysmogram: those with a finger at rest in the sensor.
#pragma once

#include "rig/signal/pleth/pleth.h"

namespace oxirig {

/// Rows [first, last) of a log.
struct RowSpan {
  size_t first = 0;
  size_t last = 0;
};

struct FingerLog {
  PlethResult result;         ///< over `used`
  std::vector<RowSpan> used;  ///< without transients, dropouts and stretches that have no pulse
};

/// `raw` may have gaps in its times, and NaN among its values. `rate_hz` is its rate between the gaps.
FingerLog read_finger_log(const Stretch& raw, double rate_hz);

}  // namespace oxirig
