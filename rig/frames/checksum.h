// The checksum of a binary frame: a sum, an exclusive or, or any CRC of 8 to 32 bits.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "rig/settings/setting.h"

namespace oxirig {

class Checksum {
 public:
  /// `length` is that of the shortest frame, and `big_endian` the frame's byte order.
  Checksum(const Setting& table, size_t length, bool big_endian);

  bool holds(std::span<const uint8_t> frame) const;
  /// Writes it into its place in `frame`.
  void seal(std::span<uint8_t> frame) const;

 private:
  enum class Kind : uint8_t { sum, negated_sum, exclusive_or, crc };

  void prepare_crc(uint32_t polynomial);
  uint32_t compute(std::span<const uint8_t> bytes) const;

  Kind kind_ = Kind::sum;
  size_t size_ = 1;
  size_t from_ = 0;
  size_t trailing_ = 0;  ///< bytes between it and the end of the frame
  bool big_endian_ = false;
  bool reflected_ = false;
  uint32_t initial_ = 0;
  uint32_t final_xor_ = 0;
  std::array<uint32_t, 256> table_{};
};

/// Reads a `byte_order` key.
bool is_big_endian(const Setting& table, bool fallback);

}  // namespace oxirig
