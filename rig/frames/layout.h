// All the kinds of line and frame of one protocol, and the two decoders that read them.
#pragma once

#include <memory>
#include <vector>

#include "rig/frames/binary_layout.h"
#include "rig/frames/line_layout.h"

namespace oxirig {

struct FrameLayout {
  std::vector<LineLayout> lines;
  std::vector<BinaryLayout> frames;
  enum class Framing : uint8_t { none, slip, cobs };
  Framing framing = Framing::none;
};

/// For a protocol of text alone.
std::unique_ptr<FrameDecoder> make_line_decoder(std::shared_ptr<const FrameLayout> layout);
/// For binary frames, with or without lines of text between them.
std::unique_ptr<FrameDecoder> make_binary_decoder(std::shared_ptr<const FrameLayout> layout);

inline bool ends_line(unsigned byte) { return byte == '\n' || byte == '\r'; }

inline void count_frame(FrameCounts& counts, Frame& frame, size_t kind) {
  frame.kind = kind;
  ++counts.frames;
  counts.kinds_seen |= kind < 64 ? uint64_t{1} << kind : 0;
}

/// Damage before the first good frame is a capture that began in mid-frame.
inline void count_malformed(FrameCounts& counts, double time_s) {
  if (counts.frames == 0) return;
  ++counts.malformed;
  if (!counts.first_malformed_s) counts.first_malformed_s = time_s;
}

}  // namespace oxirig
