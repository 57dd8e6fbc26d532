// Raw logic samples to edges, as they arrive.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

class EdgeScanner {
 public:
  /// A sample is `unit_bytes` long, with bit 0 in its first byte. Trace i of each block follows bits[i].
  /// Throws InputError for a bit that a sample does not have.
  EdgeScanner(size_t unit_bytes, std::vector<unsigned> bits, uint64_t first_index = 0);

  /// Overwrites the range and the traces of `block` with the samples that `bytes` completes. `bytes` may
  /// start and end in mid-sample. A block with no samples, before any that has some, has no true levels.
  /// The worst input makes 8 bytes of edges for each sample and channel, so feed a megabyte or less at a
  /// time.
  void feed(std::span<const uint8_t> bytes, LogicBlock& block);

  /// The index of the next sample.
  uint64_t position() const { return position_; }
  bool in_mid_sample() const { return !partial_.empty(); }

 private:
  void scan(std::span<const uint8_t> samples, LogicBlock& block);
  void add_edges(size_t byte, unsigned changes, uint64_t index, LogicBlock& block) const;
  void set_initial_levels(LogicBlock& block) const;

  size_t unit_bytes_;
  std::vector<unsigned> bits_;
  std::vector<size_t> trace_of_bit_;  ///< the first, where several follow one bit
  std::vector<uint8_t> wanted_;       ///< a mask of `bits_`, repeated
  std::vector<uint8_t> previous_;     ///< the last whole sample; empty before the first
  std::vector<uint8_t> partial_;
  std::vector<uint32_t> offsets_;
  uint64_t position_;
};

}  // namespace oxirig
