// Whether a live capture keeps up with the clock. libsigrok reports neither a stall nor an overrun, so the
// count of samples against the time is the only witness of either.
#pragma once

#include <limits>
#include <optional>
#include <string>

namespace oxirig {

struct PaceLimits {
  double timeout_s = 2;       ///< without a sample, and behind the clock
  double max_loss_s = 0.005;  ///< a lasting gap that is still put down to the host's own timing
  double timebase_ppm = 50;
  bool real_time = true;  ///< false for a device that makes its samples on demand or holds them in a memory
};

/// The lag of a block is the time of its arrival less the time that its samples span. Buffers and a busy host
/// raise it for a while; lost samples raise it for good. Times are seconds on one steady clock.
class CapturePace {
 public:
  /// The first sample may take `startup_s` longer than the timeout.
  CapturePace(const PaceLimits& limits, double started_s, double startup_s);

  void arrived(double arrived_s, double captured_s);

  /// What is wrong, to follow the device's name: it has stalled, cannot keep up, or has lost samples.
  std::optional<std::string> trouble(double now_s) const;
  /// It has given more samples than there has been time for.
  std::optional<std::string> haste() const;
  /// Every sample up to that time has arrived, and none was lost before it.
  bool whole_until(double time_s) const { return whole_until_s_ >= time_s; }
  /// The words for a capture that does not become whole again.
  std::string loss() const;

 private:
  PaceLimits limits_;
  double started_s_;
  double startup_s_;
  double arrived_s_;
  double captured_s_ = 0;
  double least_lag_s_ = std::numeric_limits<double>::infinity();
  double behind_s_ = 0;  ///< the last block's lag, beyond the least
  double whole_until_s_ = -std::numeric_limits<double>::infinity();
};

}  // namespace oxirig
