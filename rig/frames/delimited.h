// Frames that travel as packets between delimiters, with those bytes escaped: SLIP (RFC 1055) and COBS.
#pragma once

#include "rig/frames/layout.h"

namespace oxirig {

/// A decoder of binary frames that can also be handed one whole packet at a time.
class PacketDecoder : public FrameDecoder {
 public:
  /// Each says whether all of the bytes are one frame, or one line.
  virtual bool take_packet(std::span<const UartByte> packet, std::vector<Frame>& frames) = 0;
  virtual bool take_line(std::span<const UartByte> line, std::vector<Frame>& frames) = 0;
  /// Counts bytes that are neither.
  virtual void lose(std::span<const UartByte> bytes, bool at_end) = 0;
};

std::unique_ptr<PacketDecoder> make_packet_decoder(std::shared_ptr<const FrameLayout> layout);

/// For a layout with a framing. Lines of text may stand within packets, or bare between them.
std::unique_ptr<FrameDecoder> make_delimited_decoder(std::shared_ptr<const FrameLayout> layout);

/// As BinaryLayout's own reader, but for a frame whose ends are marked, and which so needs no fixed bits.
BinaryLayout parse_delimited_layout(const Setting& table, std::vector<FieldInfo>& fields);

}  // namespace oxirig
