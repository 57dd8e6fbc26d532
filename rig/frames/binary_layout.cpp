#include "rig/frames/binary_layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "rig/base/text.h"
#include "rig/frames/delimited.h"

namespace oxirig {
namespace {

std::optional<unsigned> small_number(std::string_view text, int base = 10) {
  unsigned value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

/// Two hexadecimal digits or eight bits, with x for any that may vary.
std::optional<ByteShape> parse_byte_shape(std::string_view word) {
  if (word.size() != 2 && word.size() != 8) return std::nullopt;
  const int width = word.size() == 2 ? 4 : 1;
  unsigned mask = 0;
  unsigned value = 0;
  for (size_t i = 0; i < word.size(); ++i) {
    const auto digit = small_number(word.substr(i, 1), 1 << width);
    if (!digit && word[i] != 'x') return std::nullopt;
    mask = mask << width | (digit ? (1U << width) - 1 : 0);
    value = value << width | digit.value_or(0);
  }
  return ByteShape{static_cast<uint8_t>(mask), static_cast<uint8_t>(value)};
}

/// Returns whether the frame has a part of varying length.
bool parse_shape(const Setting& setting, BinaryLayout& layout) {
  std::string text = lower(setting.text());
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == '\n' || c == '\t'; }, ' ');
  std::vector<ByteShape>* side = &layout.head;
  for (const std::string_view word : split(text, ' ')) {
    if (word.empty()) continue;
    if (word == "..." && side == &layout.head) {
      side = &layout.tail;
      continue;
    }
    const size_t star = word.find('*');
    const auto shape = parse_byte_shape(word.substr(0, star));
    const auto count = star == std::string_view::npos ? 1U : small_number(word.substr(star + 1));
    if (!shape || !count) {
      setting.refuse(
          fmt::format("'{}' is not a byte. Write A5, xx, or eight bits such as 1xxxxxxx; xx*4 is four bytes.",
                      printable(word)));
    }
    if (layout.head.size() + layout.tail.size() + *count > kMaxFrameBytes) {
      setting.refuse(fmt::format("a frame can have at most {} bytes. Shorten it.", kMaxFrameBytes));
    }
    side->insert(side->end(), *count, *shape);
  }
  if (layout.head.empty()) setting.refuse("list the frame's bytes, such as \"A5 xx*4\".");
  return side == &layout.tail;
}

void parse_bits(const Setting& setting, BitRange& range) {
  const std::string text = setting.is_text() ? setting.text() : std::to_string(setting.integer(0, 31));
  const auto ends = split(text, '-');
  const auto first = ends.empty() ? std::nullopt : small_number(trim(ends.front()));
  const auto last = ends.empty() ? std::nullopt : small_number(trim(ends.back()));
  if (ends.size() > 2 || !first || !last || std::max(*first, *last) >= range.bits) {
    setting.refuse(fmt::format("give one bit, or a range such as \"0-3\", within 0 to {}.", range.bits - 1));
  }
  range.low_bit = std::min(*first, *last);
  range.bits = std::max(*first, *last) - range.low_bit + 1;
}

std::vector<std::string> range_keys(std::vector<std::string> more) {
  more.insert(more.end(), {"byte", "size", "byte_order", "bit", "bits"});
  return more;
}

BitRange parse_range(const Setting& table, const BinaryLayout& layout, bool big_endian) {
  BitRange range;
  range.byte = table["byte"].integer(0, static_cast<int64_t>(layout.head.size()) - 1);
  range.size = table.integer_or("size", 1, 1, 4);
  if (range.byte + range.size > layout.head.size()) {
    table.refuse(fmt::format("this runs past byte {}, the last that 'bytes' lists. Mend 'byte' or 'size'.",
                             layout.head.size() - 1));
  }
  range.big_endian = is_big_endian(table, big_endian);
  range.bits = 8 * range.size;
  if (table.has("bit") && table.has("bits")) table.refuse("give 'bit' or 'bits', not both.");
  if (const auto bits = table.find(table.has("bit") ? "bit" : "bits")) parse_bits(*bits, range);
  if (const auto frame = table.find("frame")) {
    if (layout.packet_frames == 0) frame->refuse("frames are counted only within a packet. Add 'packet'.");
    range.frame = frame->integer(1, static_cast<int64_t>(layout.packet_frames));
  }
  return range;
}

BinaryField parse_binary_field(const Setting& table, const BinaryLayout& layout, bool big_endian) {
  BinaryField field;
  if (table.has("parts")) {
    table.only(field_rule_keys({"parts", "type"}));
    for (const Setting& part : table.list("parts")) {
      field.parts.push_back(parse_range(part.only(range_keys({"frame"})), layout, big_endian));
    }
  } else {
    table.only(field_rule_keys(range_keys({"frame", "type", "parts"})));
    field.parts.push_back(parse_range(table, layout, big_endian));
  }
  for (const BitRange& part : field.parts) {
    field.bits += part.bits;
    field.last_frame = std::max(field.last_frame, part.frame);
  }
  if (field.bits == 0 || field.bits > 48) table.refuse("a field has 1 to 48 bits. Mend its 'parts'.");
  const std::string type = table.has("type") ? table["type"].choice({"unsigned", "signed", "float"}) : "";
  if (type == "signed") field.type = BinaryField::Type::signed_integer;
  if (type == "float") field.type = BinaryField::Type::real;
  if (type == "float" && field.bits != 32) table.refuse("a float has 32 bits. Set size = 4.");
  return field;
}

void parse_length(const Setting& table, BinaryLayout& layout, bool big_endian) {
  table.only(range_keys({"plus", "max"}));
  const auto shortest = static_cast<int64_t>(layout.head.size() + layout.tail.size());
  layout.length = parse_range(table, layout, big_endian);
  layout.length_plus = table.integer_or("plus", 0, 0, kMaxFrameBytes);
  layout.max_length = table.integer_or("max", std::max<int64_t>(256, shortest), shortest, kMaxFrameBytes);
}

void parse_binary_fields(const Setting& table, BinaryLayout& layout, std::vector<FieldInfo>& fields) {
  const std::vector<Setting> entries = table.table("fields").entries();
  std::vector<size_t> named;
  named.reserve(entries.size());
  for (const Setting& entry : entries) named.push_back(enrol_field(fields, entry.key(), entry));
  for (size_t i = 0; i < entries.size(); ++i) {
    const BinaryField field = parse_binary_field(entries[i], layout, is_big_endian(table, false));
    if (field.type == BinaryField::Type::unsigned_integer && !entries[i].has("scale")) {
      fields[named[i]].modulus = std::ldexp(1, static_cast<int>(field.bits));
    }
    layout.fields.push_back(field);
    layout.rules.push_back(parse_field_rule(named[i], entries[i], table, named, fields));
    if (!layout.rules.back().invalid_texts.empty()) {
      entries[i].refuse("in a binary frame an invalid marker is a number, such as 0xFF, without quotes.");
    }
  }
}

}  // namespace

uint32_t BitRange::read(std::span<const uint8_t> bytes) const {
  uint64_t word = 0;
  for (size_t i = 0; i < size; ++i) word = word << 8 | bytes[byte + (big_endian ? i : size - 1 - i)];
  return static_cast<uint32_t>(word >> low_bit & ((uint64_t{1} << bits) - 1));
}

BinaryLayout parse_delimited_layout(const Setting& table, std::vector<FieldInfo>& fields) {
  table.only({"name", "bytes", "byte_order", "length", "checksum", "packet", "fields", "invalid"});
  BinaryLayout layout;
  const bool big_endian = is_big_endian(table, false);
  if (parse_shape(table["bytes"], layout) != table.has("length")) {
    table.refuse(
        "a frame of varying length needs both '...' in 'bytes' and a 'length'. Give both or neither.");
  }
  if (const auto length = table.find("length")) parse_length(*length, layout, big_endian);
  if (const auto checksum = table.find("checksum")) {
    layout.checksum.emplace(*checksum, layout.head.size() + layout.tail.size(), big_endian);
  }
  if (const auto packet = table.find("packet")) {
    packet->only({"frames", "start"});
    layout.packet_start = parse_range((*packet)["start"].only(range_keys({})), layout, big_endian);
    layout.packet_frames = (*packet)["frames"].integer(2, 256);
  }
  parse_binary_fields(table, layout, fields);
  return layout;
}

BinaryLayout parse_binary_layout(const Setting& table, std::vector<FieldInfo>& fields) {
  BinaryLayout layout = parse_delimited_layout(table, fields);
  const auto fixed = [](const ByteShape& shape) { return shape.mask != 0; };
  if (!layout.checksum && std::none_of(layout.head.begin(), layout.head.end(), fixed) &&
      std::none_of(layout.tail.begin(), layout.tail.end(), fixed)) {
    table["bytes"].refuse("any noise would fit this frame. Give its sync byte or bits, or a 'checksum'.");
  }
  return layout;
}

}  // namespace oxirig
