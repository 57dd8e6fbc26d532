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
};

/// For a protocol of text alone.
std::unique_ptr<FrameDecoder> make_line_decoder(std::shared_ptr<const FrameLayout> layout);
/// For binary frames, with or without lines of text between them.
std::unique_ptr<FrameDecoder> make_binary_decoder(std::shared_ptr<const FrameLayout> layout);

inline bool ends_line(unsigned byte) { return byte == '\n' || byte == '\r'; }

/// Damage before the first good frame is a capture that began in mid-frame.
inline void count_malformed(FrameCounts& counts, double time_s) {
  if (counts.frames == 0) return;
  ++counts.malformed;
  if (!counts.first_malformed_s) counts.first_malformed_s = time_s;
}

}  // namespace oxirig
