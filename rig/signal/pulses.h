// Edges to pulses, on one pin.
#pragma once

#include <optional>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

/// The first sample that is active, and the first after it that is not.
struct Pulse {
  uint64_t rise = 0;
  uint64_t fall = 0;

  uint64_t width() const { return fall - rise; }
};

/// A pulse that the capture cuts at either end is not given, as its width is not known.
class PulseFinder {
 public:
  /// Appends each pulse that ends within `trace`.
  void feed(const Trace& trace, std::vector<Pulse>& pulses);

 private:
  std::optional<uint64_t> rise_;
};

}  // namespace oxirig
