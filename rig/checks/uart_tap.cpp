#include "rig/checks/uart_tap.h"

#include <fmt/core.h>

#include "rig/base/text.h"

namespace oxirig {

bool resolves_uart(const Protocol& protocol, double sample_rate_hz) {
  return sample_rate_hz >= kMinSamplesPerBit * protocol.line.baud;
}

std::optional<Reading> without_uart(const Board& board, const Conditions& conditions) {
  if (!board.uart || conditions.uart == UartSource::none)
    return Reading::not_applicable("the UART is not wired");
  if (conditions.uart == UartSource::port || resolves_uart(*board.uart, conditions.capture->sample_rate_hz))
    return std::nullopt;
  return Reading::unresolved(
      fmt::format("the analyzer is too slow: at {} it cannot read {:.0f} baud; sample at {} or more",
                  format_si(conditions.capture->sample_rate_hz, "Hz"), board.uart->line.baud,
                  format_si(kMinSamplesPerBit * board.uart->line.baud, "Hz")));
}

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
