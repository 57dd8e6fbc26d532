// One kind of binary frame: a [[uart.frame]] table, compiled for matching.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "rig/frames/checksum.h"
#include "rig/frames/field_rule.h"

namespace oxirig {

inline constexpr size_t kMaxFrameBytes = 1024;

/// The bits of a byte that are the same in every frame.
struct ByteShape {
  uint8_t mask = 0;
  uint8_t value = 0;
};

/// Neighbouring bits of a number of one to four bytes.
struct BitRange {
  size_t byte = 0;
  size_t size = 1;
  bool big_endian = false;
  unsigned low_bit = 0;
  unsigned bits = 8;
  size_t frame = 0;  ///< of a packet, from 1; 0 for the frame at hand

  uint32_t read(std::span<const uint8_t> bytes) const;
};

struct BinaryField {
  enum class Type : uint8_t { unsigned_integer, signed_integer, real };
  std::vector<BitRange> parts;  ///< the most significant first
  Type type = Type::unsigned_integer;
  unsigned bits = 0;
  size_t last_frame = 0;  ///< the frame of a packet that completes it; 0 if every frame has it
};

struct BinaryLayout {
  std::vector<ByteShape> head;
  std::vector<ByteShape> tail;  ///< what follows "..." in a frame that states its length
  std::optional<BitRange> length;
  size_t length_plus = 0;
  size_t max_length = 0;
  std::optional<Checksum> checksum;
  size_t packet_frames = 0;  ///< 0 unless values are spread over a packet of frames
  BitRange packet_start;
  std::vector<BinaryField> fields;
  std::vector<FieldRule> rules;  ///< one for each field
};

BinaryLayout parse_binary_layout(const Setting& table, std::vector<FieldInfo>& fields);

}  // namespace oxirig
