#include "rig/links/uart/uart_tap.h"

#include "rig/base/text.h"

namespace oxirig {

UartTap::UartTap(const Protocol& protocol, double sample_rate_hz)
    : version_field_(protocol.field("version")), frame_decoder_(make_frame_decoder(protocol)) {
  if (sample_rate_hz > 0) pin_decoder_.emplace(protocol.line, sample_rate_hz);
}

std::span<const Frame> UartTap::feed_pin(const Trace& trace, uint64_t end) {
  bytes_.clear();
  pin_decoder_->feed(trace, end, bytes_);
  return decode();
}

std::span<const Frame> UartTap::feed_port(double time_s, std::string_view bytes) {
  bytes_.clear();
  for (const char byte : bytes) bytes_.push_back({time_s, static_cast<unsigned char>(byte)});
  return decode();
}

std::span<const Frame> UartTap::decode() {
  frames_.clear();
  frame_decoder_->feed(bytes_, frames_);
  if (!frames_.empty()) last_frame_s_ = frames_.back().time_s;
  for (const Frame& frame : frames_) {
    if (version_field_ && !frame.text.empty() && frame.find(*version_field_) != nullptr)
      version_ = printable(trim(frame.text));
  }
  return frames_;
}

}  // namespace oxirig
