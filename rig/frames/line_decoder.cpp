// Splits a stream into lines, and gives each to the first pattern that it fits.
#include <array>

#include "rig/frames/layout.h"

namespace oxirig {
namespace {

/// The text that every line of this kind begins with.
std::string fixed_opening(const LineLayout& kind) {
  std::string opening;
  for (const PatternPiece& piece : kind.pattern) {
    if (piece.kind != PatternPiece::Kind::literal && piece.kind != PatternPiece::Kind::blanks) break;
    opening += piece.literal;
  }
  return opening;
}

class LineDecoder : public FrameDecoder {
 public:
  explicit LineDecoder(std::shared_ptr<const FrameLayout> layout) : layout_(std::move(layout)) {}

  void feed(std::span<const UartByte> bytes, std::vector<Frame>& frames) override {
    for (const UartByte& byte : bytes) {
      if (length_ == 0 && !overlong_) start_s_ = byte.time_s;
      if (byte.frame_error || byte.parity_error) {
        damaged_ = true;
        damaged_until_ = length_ + 1;
      }
      if (ends_line(byte.value)) {
        end_line(frames);
        continue;
      }
      if (length_ == line_.size()) drop_oldest_half();
      if (!has_sent_numbers_) times_s_[length_] = byte.time_s;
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
    length_ = damaged_until_ = 0;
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
    std::copy(times_s_.begin() + kMaxLineBytes / 2, times_s_.end(), times_s_.begin());
    damaged_until_ -= std::min(damaged_until_, length_);
    counts_.bad_bytes += length_;
    overlong_ = true;
    count_line_as_malformed();
  }

  void end_line(std::vector<Frame>& frames) {
    if ((damaged_ || (length_ > 0 && !take_line(true, frames))) && !take_first_words(frames)) {
      counts_.bad_bytes += length_ + 1;
      const std::string_view line(line_.data(), length_);
      if (!damaged_ && length_ >= 8 &&
          std::ranges::all_of(line, [](char c) { return c == '\t' || (c >= ' ' && c <= '~'); }))
        counts_.unknown_line = line.substr(0, 60);
      count_line_as_malformed();
    }
    start_line();
  }

  /// A UART's pin is noisy as power comes, and that noise runs straight into the banner.
  bool take_first_words(std::vector<Frame>& frames) {
    constexpr size_t kDistinctLetters = 4;
    if (has_sent_numbers_) return false;
    const std::string_view line(line_.data(), length_);
    for (const LineLayout& kind : layout_->lines) {
      const std::string opening = fixed_opening(kind);
      const size_t at = opening.size() >= kDistinctLetters ? line.rfind(opening) : std::string_view::npos;
      if (at == std::string_view::npos || at < damaged_until_) continue;
      Frame frame{times_s_.at(at)};
      if (!match_line(kind, line.substr(at), true, frame) || frame.text.empty()) continue;
      counts_.bad_bytes += at;

      count_frame(counts_, frame, static_cast<size_t>(&kind - layout_->lines.data()));
      frames.push_back(std::move(frame));
      return true;
    }
    return false;
  }

  bool take_line(bool whole, std::vector<Frame>& frames) {
    const std::string_view line(line_.data(), length_);
    Frame frame{start_s_};
    const auto accept = [&](const LineLayout& kind) {
      has_sent_numbers_ = has_sent_numbers_ || (!frame.values.empty() && frame.text.empty());
      count_frame(counts_, frame, static_cast<size_t>(&kind - layout_->lines.data()));
      frames.push_back(std::move(frame));
      return true;
    };
    for (const LineLayout& kind : layout_->lines) {
      if (!overlong_ && match_line(kind, line, whole, frame)) return accept(kind);
    }
    for (const LineLayout& kind : layout_->lines) {
      for (size_t skipped = 0; kind.after_noise && skipped < line.size(); ++skipped) {
        if (!match_line_after_noise(kind, line.substr(skipped), whole, frame)) continue;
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
  std::array<double, kMaxLineBytes> times_s_{};  ///< of those bytes, until the board has sent numbers
  size_t length_ = 0;
  size_t damaged_until_ = 0;
  bool has_sent_numbers_ = false;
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
