#include "rig/frames/delimited.h"

namespace oxirig {
namespace {

constexpr unsigned kSlipEnd = 0xC0;
constexpr unsigned kSlipEscape = 0xDB;
constexpr unsigned kSlipEscapedEnd = 0xDC;
constexpr unsigned kSlipEscapedEscape = 0xDD;

bool undo_slip(std::span<const UartByte> sent, std::vector<UartByte>& packet) {
  for (size_t i = 0; i < sent.size(); ++i) {
    UartByte& byte = packet.emplace_back(sent[i]);
    if (byte.value != kSlipEscape) continue;
    if (++i == sent.size() || sent[i].frame_error || sent[i].parity_error ||
        (sent[i].value != kSlipEscapedEnd && sent[i].value != kSlipEscapedEscape))
      return false;
    byte.value = sent[i].value == kSlipEscapedEnd ? kSlipEnd : kSlipEscape;
  }
  return true;
}

/// Each run begins with its length, and all but the last and the longest stand for a zero after them.
bool undo_cobs(std::span<const UartByte> sent, std::vector<UartByte>& packet) {
  while (!sent.empty()) {
    const UartByte code = sent.front();
    if (code.value > sent.size() || code.frame_error || code.parity_error) return false;
    packet.insert(packet.end(), sent.begin() + 1, sent.begin() + code.value);
    sent = sent.subspan(code.value);
    if (!sent.empty() && code.value != 0xFF) packet.push_back({code.time_s, 0});
  }
  return true;
}

class DelimitedDecoder : public FrameDecoder {
 public:
  explicit DelimitedDecoder(std::shared_ptr<const FrameLayout> layout)
      : is_slip_(layout->framing == FrameLayout::Framing::slip),
        inner_(make_packet_decoder(std::move(layout))) {}

  void feed(std::span<const UartByte> bytes, std::vector<Frame>& frames) override {
    for (const UartByte& byte : bytes) {
      if (byte.value == (is_slip_ ? kSlipEnd : 0)) {
        end_packet(frames);
        continue;
      }
      sent_.push_back(byte);
      if (byte.value == '\n' && inner_->take_line(sent_, frames)) sent_.clear();
      if (sent_.size() > 2 * kMaxFrameBytes + 2) give_up(false);
    }
  }

  void finish(std::vector<Frame>& /*frames*/) override { give_up(true); }
  const FrameCounts& counts() const override { return inner_->counts(); }

 private:
  void end_packet(std::vector<Frame>& frames) {
    if (sent_.empty()) return;
    packet_.clear();
    if (!(is_slip_ ? undo_slip : undo_cobs)(sent_, packet_)) return give_up(false);
    if (!packet_.empty()) packet_.front().time_s = sent_.front().time_s;
    if (!packet_.empty() && !inner_->take_packet(packet_, frames)) return give_up(false);
    sent_.clear();
  }

  void give_up(bool at_end) {
    inner_->lose(sent_, at_end);
    sent_.clear();
  }

  bool is_slip_;
  std::unique_ptr<PacketDecoder> inner_;
  std::vector<UartByte> sent_;
  std::vector<UartByte> packet_;
};

}  // namespace

std::unique_ptr<FrameDecoder> make_delimited_decoder(std::shared_ptr<const FrameLayout> layout) {
  return std::make_unique<DelimitedDecoder>(std::move(layout));
}

}  // namespace oxirig
