// The readings of a board that sends them only when they change, as if it sent them again and again.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

class HeldReadings {
 public:
  /// Starts from what `conditions` remember of these fields.
  HeldReadings(const Protocol& uart, std::vector<std::optional<size_t>> fields, const Conditions& conditions);

  /// The frames of `signals`, with the last reading repeated in between. They last until the next call.
  std::span<const Frame> with_repeats(const Signals& signals);

 private:
  void repeat_until(double time_s);

  std::vector<std::optional<size_t>> fields_;
  double latency_s_;
  Frame held_;
  std::vector<Frame> frames_;
};

}  // namespace oxirig
