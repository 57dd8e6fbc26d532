// The part of a stored capture that is judged, and finding a power-up at its start.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// The samples of `source` between two times, with their indices kept. All of it is still read, so damage
/// anywhere shows.
class CaptureWindow : public CaptureSource {
 public:
  CaptureWindow(CaptureSource& source, double from_s, double to_s);

  double begin_s() const { return static_cast<double>(begin_) / source_.info().sample_rate_hz; }
  const CaptureInfo& info() const override { return source_.info(); }
  bool next(LogicBlock& block) override;

 private:
  CaptureSource& source_;
  uint64_t begin_;
  uint64_t end_;
};

/// A capture that was started before its board was.
struct QuietStart {
  double until_s = 0;              ///< when the first pin but TX moves
  std::optional<double> banner_s;  ///< where its banner, or TX coming to life, shows a power-up
  std::string version;
};

/// Nothing where there is no early banner, and the pins are already pulsing as the capture begins, or never
/// do.
std::optional<QuietStart> find_quiet_start(CaptureSource& capture, const Board& board,
                                           const Conditions& conditions);

}  // namespace oxirig
