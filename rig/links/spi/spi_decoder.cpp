#include "rig/links/spi/spi_decoder.h"

#include <algorithm>
#include <utility>

namespace oxirig {
namespace {

constexpr size_t kMostHeldBits = 32768;
/// A clock that rests for this many periods is between two bytes.
constexpr uint64_t kPausePeriods = 4;

/// Gives a trace's level at rising places.
class LevelCursor {
 public:
  explicit LevelCursor(const Trace* trace) : trace_(trace) {}

  bool at(uint64_t sample) {
    if (trace_ == nullptr) return false;
    while (passed_ < trace_->edges.size() && trace_->edges[passed_] <= sample) ++passed_;
    return trace_->initial != (passed_ % 2 == 1);
  }

 private:
  const Trace* trace_;
  size_t passed_ = 0;
};

}  // namespace

SpiDecoder::SpiDecoder(const SpiTraces& traces, int mode, Listener listener)
    : traces_(traces),
      rests_high_(mode >= 2),
      reads_on_rise_(mode == 0 || mode == 3),
      listener_(std::move(listener)) {}

void SpiDecoder::feed(const LogicBlock& block) {
  const Trace unwired;
  const Trace& clock = block.traces[traces_.clock];
  const Trace& select = traces_.select ? block.traces[*traces_.select] : unwired;
  if (!begin_) {
    begin_ = block.begin;
    selected_ = !select.initial;
    aligned_ = !selected_;
    first_is_cut_ = selected_;
  }
  LevelCursor mosi(&block.traces[traces_.mosi]);
  LevelCursor miso(traces_.miso ? &block.traces[*traces_.miso] : nullptr);
  auto next_select = select.edges.begin();
  bool level = clock.initial;
  for (const uint64_t at : clock.edges) {
    // Within one sample, the clock is taken to have moved while the device was selected.
    for (; next_select != select.edges.end() && (*next_select < at || (*next_select == at && !selected_));
         ++next_select)
      select_edge(level);
    level = !level;
    if (selected_ && level == reads_on_rise_) clock_in({at, mosi.at(at), miso.at(at)});
  }
  for (; next_select != select.edges.end(); ++next_select) select_edge(level);
}

void SpiDecoder::finish() { release_held(false); }

void SpiDecoder::select_edge(bool clock_level) {
  selected_ = !selected_;
  if (selected_) {
    wrong_idle_levels_ += clock_level != rests_high_ ? 1 : 0;
    return;
  }
  release_held(true);
  broken_ += bits_ != 0 && !first_is_cut_ ? 1 : 0;
  bits_ = 0;
  byte_ = {};
  clocked_ = first_is_cut_ = false;
}

void SpiDecoder::clock_in(const Bit& bit) {
  if (!std::exchange(clocked_, true)) ++transfers_;
  ++periods_;
  short_periods_ += bit.at - std::exchange(last_bit_at_, bit.at) < 3 ? 1 : 0;
  if (!aligned_ && !traces_.select && held_.size() >= 2) {
    const uint64_t pause = kPausePeriods * (held_.back().at - held_[held_.size() - 2].at);
    const bool began_at_rest = held_[0].at - *begin_ > kPausePeriods * (held_[1].at - held_[0].at);
    if (began_at_rest || bit.at - held_.back().at > pause) release_held(!began_at_rest);
  }
  if (held_.size() == kMostHeldBits) release_held(false);
  if (aligned_) {
    shift(bit, first_is_cut_);
  } else {
    held_.push_back(bit);
  }
}

void SpiDecoder::release_held(bool aligned_by_end) {
  for (size_t i = aligned_by_end ? held_.size() % 8 : 0; i < held_.size(); ++i) shift(held_[i], true);
  held_.clear();
  aligned_ = true;
}

void SpiDecoder::shift(const Bit& bit, bool cut) {
  if (bits_ == 0) byte_began_ = bit.at;
  byte_.mosi = static_cast<uint8_t>(byte_.mosi << 1 | (bit.mosi ? 1 : 0));
  byte_.miso = static_cast<uint8_t>(byte_.miso << 1 | (bit.miso ? 1 : 0));
  if (++bits_ < 8) return;
  bits_ = 0;
  byte_.end = bit.at;
  byte_.samples = bit.at - byte_began_;
  byte_.cut = cut;
  listener_(byte_);
  ++byte_.place;
}

bool SpiDecoder::undersampled() const {
  // A clock beyond half the sample rate loses pulses, so that hardly any transfer is of whole bytes.
  return (periods_ >= 16 && 4 * short_periods_ > periods_) ||
         (broken_ > 4 && 2 * broken_ > transfers_ && short_periods_ > 0);
}

}  // namespace oxirig
