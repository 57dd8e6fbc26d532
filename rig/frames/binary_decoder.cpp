// Slides along a stream one byte at a time until a frame, or a line of text between frames, fits.
#include <algorithm>
#include <bit>

#include "rig/frames/delimited.h"
#include "rig/frames/layout.h"

namespace oxirig {
namespace {

/// What an attempt to match returns in place of a length.
constexpr size_t kNoFit = 0;
constexpr size_t kNeedsMore = std::numeric_limits<size_t>::max();

bool is_damaged(const UartByte& byte) { return byte.frame_error || byte.parity_error; }

bool fits_shape(std::span<const ByteShape> shape, std::span<const UartByte> bytes) {
  for (size_t i = 0; i < std::min(shape.size(), bytes.size()); ++i) {
    if ((bytes[i].value & shape[i].mask) != shape[i].value) return false;
  }
  return true;
}

double number_from_bits(const BinaryField& field, uint64_t bits) {
  if (field.type == BinaryField::Type::real) return std::bit_cast<float>(static_cast<uint32_t>(bits));
  const uint64_t sign = field.type == BinaryField::Type::signed_integer ? uint64_t{1} << (field.bits - 1) : 0;
  return static_cast<double>(bits ^ sign) - static_cast<double>(sign);
}

/// The frames of a packet so far, and the latest value of each field that is spread over them.
struct PacketState {
  std::vector<std::vector<uint8_t>> frames;  ///< empty until a packet starts
  std::vector<std::optional<FieldValue>> held;
};

class BinaryDecoder : public PacketDecoder {
 public:
  explicit BinaryDecoder(std::shared_ptr<const FrameLayout> layout)
      : layout_(std::move(layout)), packets_(layout_->frames.size()) {}

  void feed(std::span<const UartByte> bytes, std::vector<Frame>& frames) override {
    while (!bytes.empty()) {
      const auto piece = bytes.first(std::min(bytes.size(), 4 * kMaxFrameBytes));
      pending_.insert(pending_.end(), piece.begin(), piece.end());
      bytes = bytes.subspan(piece.size());
      drain(false, frames);
    }
  }

  void finish(std::vector<Frame>& frames) override { drain(true, frames); }
  const FrameCounts& counts() const override { return counts_; }

  bool take_packet(std::span<const UartByte> packet, std::vector<Frame>& frames) override {
    for (size_t i = 0; i < layout_->frames.size(); ++i) {
      if (measure(layout_->frames[i], packet) != packet.size()) continue;
      accept(read_frame(layout_->frames[i], packets_[i], packet[0].time_s), layout_->lines.size() + i,
             frames);
      return true;
    }
    return take_line(packet, frames);
  }

  bool take_line(std::span<const UartByte> line, std::vector<Frame>& frames) override {
    while (!line.empty() && ends_line(line.back().value)) line = line.first(line.size() - 1);
    const auto is_text = [](const UartByte& byte) {
      return !is_damaged(byte) && (byte.value == '\t' || (byte.value >= ' ' && byte.value <= '~'));
    };
    if (line.empty() || !std::ranges::all_of(line, is_text)) return false;
    line_.clear();
    for (const UartByte& byte : line) line_ += static_cast<char>(byte.value);
    return take_whole_line(line[0].time_s, frames) != kNoFit;
  }

  void lose(std::span<const UartByte> bytes, bool at_end) override {
    skipping_ = false;
    for (const UartByte& byte : bytes) skip(byte, at_end);
  }

 private:
  void drain(bool at_end, std::vector<Frame>& frames) {
    std::span<const UartByte> rest = pending_;
    while (!rest.empty()) {
      size_t used = take_frame(rest, at_end, frames);
      if (used == kNoFit) used = take_text(rest, frames);
      if (used == kNeedsMore && !at_end) break;
      if (used == kNoFit || used == kNeedsMore) {
        skip(rest[0], at_end);
        used = 1;
      }
      rest = rest.subspan(used);
    }
    pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
  }

  void skip(const UartByte& byte, bool at_end) {
    ++counts_.bad_bytes;
    after_line_ = false;
    if (skipping_) return;
    skipping_ = true;
    if (!at_end) count_malformed(counts_, byte.time_s);
    // A lost frame would shift every later value of its packet into the wrong field.
    for (PacketState& packet : packets_) packet = {};
  }

  void accept(Frame frame, size_t kind, std::vector<Frame>& frames) {
    count_frame(counts_, frame, kind);
    skipping_ = false;
    frames.push_back(std::move(frame));
  }

  /// Leaves the frame in `bytes_`.
  size_t measure(const BinaryLayout& kind, std::span<const UartByte> rest) {
    if (!fits_shape(kind.head, rest)) return kNoFit;
    size_t length = kind.head.size();
    if (rest.size() < length) return kNeedsMore;
    if (!load(rest.first(length))) return kNoFit;
    if (kind.length) {
      length = kind.length->read(bytes_) + kind.length_plus;
      if (length < kind.head.size() + kind.tail.size() || length > kind.max_length) return kNoFit;
      if (rest.size() < length) return kNeedsMore;
      if (!load(rest.first(length)) || !fits_shape(kind.tail, rest.subspan(length - kind.tail.size())))
        return kNoFit;
    }
    return !kind.checksum || kind.checksum->holds(bytes_) ? length : kNoFit;
  }

  bool load(std::span<const UartByte> frame) {
    bytes_.resize(frame.size());
    std::transform(frame.begin(), frame.end(), bytes_.begin(),
                   [](const UartByte& byte) { return static_cast<uint8_t>(byte.value); });
    return std::none_of(frame.begin(), frame.end(), is_damaged);
  }

  size_t take_frame(std::span<const UartByte> rest, bool at_end, std::vector<Frame>& frames) {
    for (size_t i = 0; i < layout_->frames.size(); ++i) {
      const size_t length = measure(layout_->frames[i], rest);
      if (length == kNeedsMore && !at_end) return length;
      if (length == kNoFit || length == kNeedsMore) continue;
      accept(read_frame(layout_->frames[i], packets_[i], rest[0].time_s), layout_->lines.size() + i, frames);
      after_line_ = false;
      return length;
    }
    return kNoFit;
  }

  void advance_packet(const BinaryLayout& kind, PacketState& packet, double time_s) {
    const bool starts = kind.packet_start.read(bytes_) != 0;
    if (!packet.frames.empty() && starts != (packet.frames.size() == kind.packet_frames)) {
      count_malformed(counts_, time_s);
      packet = {};
    }
    if (starts) packet.frames.clear();
    if (starts || !packet.frames.empty()) packet.frames.push_back(bytes_);
    packet.held.resize(kind.fields.size());
  }

  Frame read_frame(const BinaryLayout& kind, PacketState& packet, double time_s) {
    if (kind.packet_frames > 0) advance_packet(kind, packet, time_s);
    Frame frame{time_s};
    frame.values.reserve(kind.fields.size());
    for (size_t i = 0; i < kind.fields.size(); ++i) {
      const BinaryField& field = kind.fields[i];
      if (field.last_frame == 0) {
        frame.values.push_back(kind.rules[i].value(read_field(field, packet)));
        continue;
      }
      if (field.last_frame == packet.frames.size())
        packet.held[i] = kind.rules[i].value(read_field(field, packet));
      if (packet.held[i]) frame.values.push_back(*packet.held[i]);
    }
    apply_flags(kind.rules, frame.values);
    return frame;
  }

  double read_field(const BinaryField& field, const PacketState& packet) const {
    uint64_t bits = 0;
    for (const BitRange& part : field.parts) {
      bits = bits << part.bits | part.read(part.frame == 0 ? bytes_ : packet.frames[part.frame - 1]);
    }
    return number_from_bits(field, bits);
  }

  /// Between binary frames a line is printable ASCII, so that it cannot swallow the frames after it.
  size_t take_text(std::span<const UartByte> rest, std::vector<Frame>& frames) {
    if (after_line_ && ends_line(rest[0].value) && !is_damaged(rest[0])) return 1;
    const auto can_start = [&](const LineLayout& kind) {
      return line_can_start(kind, static_cast<char>(rest[0].value));
    };
    if (std::none_of(layout_->lines.begin(), layout_->lines.end(), can_start)) return kNoFit;
    line_.clear();
    for (const UartByte& byte : rest) {
      if (is_damaged(byte) || line_.size() > kMaxLineBytes) return kNoFit;
      if (ends_line(byte.value)) return take_whole_line(rest[0].time_s, frames);
      if ((byte.value < ' ' && byte.value != '\t') || byte.value > '~') return kNoFit;
      line_ += static_cast<char>(byte.value);
    }
    return kNeedsMore;
  }

  size_t take_whole_line(double time_s, std::vector<Frame>& frames) {
    Frame frame{time_s};
    const auto fits = [&](const LineLayout& kind) { return match_line(kind, line_, true, frame); };
    const auto kind = std::ranges::find_if(layout_->lines, fits);
    if (kind == layout_->lines.end()) return kNoFit;
    accept(std::move(frame), static_cast<size_t>(kind - layout_->lines.begin()), frames);
    after_line_ = true;
    return line_.size() + 1;
  }

  std::shared_ptr<const FrameLayout> layout_;
  std::vector<PacketState> packets_;  ///< one for each kind of frame
  FrameCounts counts_;
  std::vector<UartByte> pending_;
  std::vector<uint8_t> bytes_;
  std::string line_;
  bool skipping_ = false;
  bool after_line_ = false;
};

}  // namespace

std::unique_ptr<PacketDecoder> make_packet_decoder(std::shared_ptr<const FrameLayout> layout) {
  return std::make_unique<BinaryDecoder>(std::move(layout));
}

std::unique_ptr<FrameDecoder> make_binary_decoder(std::shared_ptr<const FrameLayout> layout) {
  return std::make_unique<BinaryDecoder>(std::move(layout));
}

}  // namespace oxirig
