// Packets of any size, logic and analog in any order, into blocks that cover the same time on every channel.
#pragma once

#include <optional>
#include <span>

#include "rig/signal/edges.h"

namespace oxirig {

class BlockBuilder {
 public:
  /// Trace i follows bits[i] of a logic sample. Each analog value is the mean of `decimation` samples.
  BlockBuilder(std::vector<unsigned> bits, size_t analog_channels, uint64_t decimation);

  /// Throws RigError if the size of a sample changes, or is too small for `bits`.
  void add_logic(std::span<const uint8_t> bytes, size_t unit_bytes);
  void add_analog(size_t channel, std::span<const float> volts);

  /// The samples that every channel has and that have not been taken.
  uint64_t ready() const;
  /// Hands over the next `samples`, at most ready().
  LogicBlock take(uint64_t samples);

 private:
  struct Mean {
    double sum = 0;
    uint64_t samples = 0;  ///< since the start
  };

  std::vector<unsigned> bits_;
  uint64_t decimation_;
  size_t unit_bytes_ = 0;
  std::optional<EdgeScanner> scanner_;
  LogicBlock scanned_;
  LogicBlock pending_;
  std::vector<Mean> means_;
};

}  // namespace oxirig
