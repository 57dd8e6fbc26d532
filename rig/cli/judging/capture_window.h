// The part of a stored capture that is judged, and finding a power-up at its start.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// Samples [begin, end) of `source`, with their indices kept. All of it is still read, so damage anywhere
/// shows.
class CaptureWindow : public CaptureSource {
 public:
  CaptureWindow(CaptureSource& source, uint64_t begin, uint64_t end)
      : source_(source), begin_(begin), end_(end) {}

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
  std::optional<double> banner_s;  ///< where the board then introduces itself, which shows a power-up
  std::string version;
};

/// Nothing where the pins are already pulsing as the capture begins, or never do.
std::optional<QuietStart> find_quiet_start(CaptureSource& capture, const Board& board,
                                           const Conditions& conditions);

}  // namespace oxirig
