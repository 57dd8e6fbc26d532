#include "rig/frames/checksum.h"

#include <fmt/core.h>

namespace oxirig {
namespace {

uint32_t reverse_bits(uint32_t value, size_t bits) {
  uint32_t reversed = 0;
  for (size_t i = 0; i < bits; ++i) reversed = reversed << 1 | (value >> i & 1);
  return reversed;
}

uint32_t all_ones(size_t bytes) { return static_cast<uint32_t>((uint64_t{1} << 8 * bytes) - 1); }

}  // namespace

bool is_big_endian(const Setting& table, bool fallback) {
  const auto order = table.find("byte_order");
  return order ? order->choice({"little", "big"}) == "big" : fallback;
}

Checksum::Checksum(const Setting& table, size_t length, bool big_endian) {
  table.only(
      {"kind", "size", "from", "trailing", "byte_order", "polynomial", "initial", "reflected", "final_xor"});
  const std::string kind = table["kind"].choice({"sum", "negated-sum", "xor", "crc"});
  kind_ = kind == "sum"   ? Kind::sum
          : kind == "xor" ? Kind::exclusive_or
          : kind == "crc" ? Kind::crc
                          : Kind::negated_sum;
  size_ = table.integer_or("size", 1, 1, 4);
  from_ = table.integer_or("from", 0, 0, 4096);
  trailing_ = table.integer_or("trailing", 0, 0, 4096);
  if (from_ + size_ + trailing_ >= length) {
    table.refuse(fmt::format("this covers nothing of a frame of {} bytes. Mend 'from', 'size' or 'trailing'.",
                             length));
  }
  big_endian_ = is_big_endian(table, big_endian);
  initial_ = table.integer_or("initial", 0, 0, all_ones(size_));
  final_xor_ = table.integer_or("final_xor", 0, 0, all_ones(size_));
  if (kind_ == Kind::crc) {
    reflected_ = table.flag_or("reflected", false);
    prepare_crc(table["polynomial"].integer(1, all_ones(size_)));
  } else if (table.has("polynomial") || table.has("reflected")) {
    table.refuse("only a CRC has 'polynomial' and 'reflected'. Set kind = \"crc\", or remove them.");
  }
}

void Checksum::prepare_crc(uint32_t polynomial) {
  const size_t bits = 8 * size_;
  for (uint32_t byte = 0; byte < table_.size(); ++byte) {
    uint32_t crc = (reflected_ ? reverse_bits(byte, 8) : byte) << (bits - 8);
    for (int i = 0; i < 8; ++i) crc = crc << 1 ^ ((crc >> (bits - 1) & 1) != 0 ? polynomial : 0);
    table_[byte] = reflected_ ? reverse_bits(crc, bits) : crc & all_ones(size_);
  }
  if (reflected_) initial_ = reverse_bits(initial_, bits);
}

uint32_t Checksum::compute(std::span<const uint8_t> bytes) const {
  uint32_t state = initial_;
  for (const uint8_t byte : bytes) {
    if (kind_ == Kind::crc && reflected_) {
      state = state >> 8 ^ table_[(state ^ byte) & 0xFF];
    } else if (kind_ == Kind::crc) {
      state = state << 8 ^ table_[(state >> (8 * size_ - 8) ^ byte) & 0xFF];
    } else {
      state = kind_ == Kind::exclusive_or ? state ^ byte : state + byte;
    }
  }
  return ((kind_ == Kind::negated_sum ? 0 - state : state) ^ final_xor_) & all_ones(size_);
}

void Checksum::seal(std::span<uint8_t> frame) const {
  const size_t at = frame.size() - trailing_ - size_;
  const uint32_t sum = compute(frame.subspan(from_, at - from_));
  for (size_t i = 0; i < size_; ++i)
    frame[at + (big_endian_ ? size_ - 1 - i : i)] = static_cast<uint8_t>(sum >> 8 * i);
}

bool Checksum::holds(std::span<const uint8_t> frame) const {
  const size_t at = frame.size() - trailing_ - size_;
  uint32_t sent = 0;
  for (size_t i = 0; i < size_; ++i) sent = sent << 8 | frame[at + (big_endian_ ? i : size_ - 1 - i)];
  return sent == compute(frame.subspan(from_, at - from_));
}

}  // namespace oxirig
