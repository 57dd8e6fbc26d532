// A board's frames, from its TX pin on the analyzer or from a serial port.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "rig/frames/frames.h"

namespace oxirig {

/// Feed it from one of the two sources only.
class UartTap {
 public:
  /// `protocol` outlives the tap. `sample_rate_hz` is the analyzer's, or 0 for a port.
  UartTap(const Protocol& protocol, double sample_rate_hz);

  /// Each returns the frames that are new, until the next call.
  std::span<const Frame> feed_pin(const Trace& trace, uint64_t end);
  std::span<const Frame> feed_port(double time_s, std::string_view bytes);

  const FrameCounts& counts() const { return frame_decoder_->counts(); }
  const UartDecoder* pin_decoder() const { return pin_decoder_ ? &*pin_decoder_ : nullptr; }
  std::optional<double> last_frame_s() const { return last_frame_s_; }
  /// The last `version` that the board has sent.
  const std::string& version() const { return version_; }

 private:
  std::span<const Frame> decode();

  std::optional<size_t> version_field_;
  std::optional<UartDecoder> pin_decoder_;
  std::unique_ptr<FrameDecoder> frame_decoder_;
  std::vector<UartByte> bytes_;
  std::vector<Frame> frames_;
  std::optional<double> last_frame_s_;
  std::string version_;
};

}  // namespace oxirig
