// Noticing a probe that floats or oscillates, whose edges would otherwise be blamed on the board.
#pragma once

#include <string>

#include "rig/base/errors.h"
#include "rig/signal/logic.h"

namespace oxirig {

/// Over ten times what the fastest board, with its 20 kHz carrier, makes.
inline constexpr double kMaxEdgesPerSecond = 500'000;
/// The rate is taken over at least so many edges, so that ringing or a burst of noise is still the board's.
inline constexpr uint64_t kEdgesPerRateCheck = 100'000;

/// The rig's fault in a run. In a stored capture, it makes the file unusable.
class FloatingPin : public RigError {
 public:
  using RigError::RigError;
};

class EdgeRateGuard {
 public:
  /// `place` is the pin's in LogicBlock::traces. `baud` is 0 but for a UART, which may go faster than the
  /// limit.
  EdgeRateGuard(std::string role, size_t place, const CaptureInfo& capture, double baud);

  /// Throws FloatingPin.
  void feed(const LogicBlock& block);

 private:
  std::string role_;
  std::string channel_;
  size_t place_;
  double sample_rate_hz_;
  double max_per_second_;
  uint64_t edges_ = 0;
  uint64_t first_edge_ = 0;
};

}  // namespace oxirig
