// Splits a stream into lines, and gives each to the first pattern that it fits.
#include <array>

#include "rig/frames/layout.h"

namespace oxirig {
namespace {

class LineDecoder : public FrameDecoder {
 public:
  explicit LineDecoder(std::shared_ptr<const FrameLayout> layout) : layout_(std::move(layout)) {}

  void feed(std::span<const UartByte> bytes, std::vector<Frame>& frames) override {
    for (const UartByte& byte : bytes) {
      if (length_ == 0 && !overlong_) start_s_ = byte.time_s;
      damaged_ = damaged_ || byte.frame_error || byte.parity_error;
      if (ends_line(byte.value)) {
        end_line(frames);
        continue;
      }
      if (length_ == line_.size()) drop_oldest_half();
      line_[length_++] = static_cast<char>(byte.value);
    }
  }

  void finish(std::vector<Frame>& frames) override {
    if (damaged_ || !take_line(false, frames)) counts_.bad_bytes += length_;
    start_line();
  }

  const FrameCounts& counts() const override { return counts_; }

 private:
  void start_line() {
    length_ = 0;
    damaged_ = overlong_ = line_counted_ = false;
  }

  void count_line_as_malformed() {
    if (!line_counted_) count_malformed(counts_, start_s_);
    line_counted_ = true;
  }

  /// The newer half is kept, as a good line may begin in it.
  void drop_oldest_half() {
    length_ = line_.size() / 2;
    std::copy(line_.begin() + kMaxLineBytes / 2, line_.end(), line_.begin());
    counts_.bad_bytes += length_;
    overlong_ = true;
    count_line_as_malformed();
  }

  void end_line(std::vector<Frame>& frames) {
    if (damaged_ || (length_ > 0 && !take_line(true, frames))) {
      counts_.bad_bytes += length_ + 1;
      const std::string_view line(line_.data(), length_);
      if (!damaged_ && length_ >= 8 &&
          std::ranges::all_of(line, [](char c) { return c == '\t' || (c >= ' ' && c <= '~'); }))
        counts_.unknown_line = line.substr(0, 60);
      count_line_as_malformed();
    }
    start_line();
  }

  bool take_line(bool whole, std::vector<Frame>& frames) {
    const std::string_view line(line_.data(), length_);
    Frame frame{start_s_};
    const auto accept = [&](const LineLayout& kind) {
      count_frame(counts_, frame, static_cast<size_t>(&kind - layout_->lines.data()));
      frames.push_back(std::move(frame));
      return true;
    };
    for (const LineLayout& kind : layout_->lines) {
      if (!overlong_ && match_line(kind, line, whole, frame)) return accept(kind);
    }
    for (const LineLayout& kind : layout_->lines) {
      for (size_t skipped = 0; kind.after_noise && skipped < line.size(); ++skipped) {
        if (!match_line(kind, line.substr(skipped), whole, frame)) continue;
        counts_.bad_bytes += skipped;
        count_line_as_malformed();
        return accept(kind);
      }
    }
    return false;
  }

  std::shared_ptr<const FrameLayout> layout_;
  FrameCounts counts_;
  std::array<char, kMaxLineBytes> line_{};
  size_t length_ = 0;
  double start_s_ = 0;
  bool damaged_ = false;
  bool overlong_ = false;
  bool line_counted_ = false;
};

}  // namespace

std::unique_ptr<FrameDecoder> make_line_decoder(std::shared_ptr<const FrameLayout> layout) {
  return std::make_unique<LineDecoder>(std::move(layout));
}

}  // namespace oxirig
