#include "drivers/files/changes/changes.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "drivers/files/changes/sample_grid.h"
#include "rig/base/errors.h"
#include "rig/base/text.h"
#include "rig/base/units.h"

namespace oxirig {
namespace {

/// The first levels and the sample rate are found from the first block.
constexpr size_t kChangesPerBlock = 1 << 17;
constexpr size_t kNamesInANote = 8;

class SampledChanges : public CaptureFile {
 public:
  SampledChanges(std::unique_ptr<ChangeReader> reader, std::string file, const CaptureOptions& options)
      : reader_(std::move(reader)), file_(std::move(file)), exact_(!options.allow_gaps) {
    info_.channels = reader_->header().channels;
    read_more();
    if (waiting_.empty()) throw InputError({file_}, "it holds no values. Check that it was saved whole.");
    const std::vector<LevelChange> edges = take_first_levels();
    info_.sample_rate_hz = options.sample_rate_hz ? *options.sample_rate_hz : find_rate(edges);
    if (options.sample_rate_hz) doubt_given_rate(edges);
    samples_per_tick_ = info_.sample_rate_hz / reader_->header().tick_hz;
    // The first row of an export need not fall on a sample, but an edge does.
    grid_tick_ = edges.empty() ? 0 : edges.front().tick;
    grid_sample_ = whole_samples(grid_tick_);
  }

  std::string kind() const override { return reader_->header().kind; }
  const CaptureInfo& info() const override { return info_; }

  std::vector<std::string> notes() const override {
    std::vector<std::string> notes = reader_->notes();
    if (!rate_note_.empty()) notes.push_back(rate_note_);
    std::vector<std::string> never;
    for (size_t i = 0; i < known_.size() && never.size() < kNamesInANote; ++i) {
      if (!known_[i]) never.push_back(printable(info_.channels[i]));
    }
    if (!never.empty()) notes.push_back(fmt::format("Never 0 or 1, and so read as low: {}.", join(never)));
    if (!late_.empty()) {
      notes.push_back(fmt::format(
          "These begin as x or z, and are taken to have had their first 0 or 1 all along: {}.", join(late_)));
    }
    if (unknown_count_ > 0) {
      notes.push_back(fmt::format("{} x or z values were read as low; the first is on {}.", unknown_count_,
                                  printable(info_.channels[first_unknown_channel_])));
    }
    return notes;
  }

  bool next(LogicBlock& block) override {
    if (finished_) return false;
    block.begin = position_;
    block.analog.clear();
    block.traces.resize(levels_.size());
    for (size_t i = 0; i < levels_.size(); ++i) {
      block.traces[i].initial = levels_[i] != 0;
      block.traces[i].edges.clear();
    }
    do {
      read_more();
      if (exact_ && reader_->times_may_be_rounded()) refuse_lost_digits();
      // More changes may follow at the last sample so far, so those wait for the next block.
      const uint64_t last = waiting_.empty() ? position_ : sample_of(waiting_.back().tick);
      finished_ = !more_;
      block.end = finished_ ? std::max(last + 1, sample_of(reader_->end_tick())) : last;
      const uint64_t stop = block.end == block.begin ? block.end + 1 : block.end;
      size_t used = 0;
      for (uint64_t sample = 0; used < waiting_.size() && (sample = sample_of(waiting_[used].tick)) < stop;
           ++used) {
        apply(waiting_[used], sample, block);
      }
      waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<ptrdiff_t>(used));
    } while (block.end == block.begin);
    position_ = block.end;
    return true;
  }

 private:
  void read_more() {
    while (more_ && waiting_.size() < kChangesPerBlock) more_ = reader_->read(waiting_);
  }

  /// A spreadsheet keeps only so many digits of each time, and the board would be blamed for the rounding.
  void refuse_lost_digits() {
    constexpr size_t kEnough = 200;
    constexpr double kHarmlessS = 20e-9;
    if (waiting_.size() < 2 * kEnough) return;
    if (first_resolution_ == 0) first_resolution_ = time_resolution(std::span(waiting_).first(kEnough));
    const int64_t resolution = time_resolution(std::span(waiting_).last(kEnough));
    const double seconds = static_cast<double>(resolution) / reader_->header().tick_hz;
    if (resolution <= first_resolution_ || seconds < kHarmlessS) return;
    throw InputError({file_},
                     fmt::format("its later times are rounded to {}, as by a spreadsheet. Use the export as "
                                 "the analyzer wrote it.",
                                 format_si(seconds, "s")));
  }

  /// A signal that starts as x, or is not given at first, is taken to have had its first known level. Returns
  /// the edges that follow.
  std::vector<LevelChange> take_first_levels() {
    std::vector<PinLevel> now(info_.channels.size(), PinLevel::unknown);
    levels_.resize(now.size());
    known_.resize(now.size());
    std::vector<LevelChange> edges;
    std::erase_if(waiting_, [&](const LevelChange& change) {
      PinLevel& level = now[change.channel];
      if (level == PinLevel::unknown) {
        if (change.level != PinLevel::unknown && change.tick > 0 && late_.size() < kNamesInANote)
          late_.push_back(printable(info_.channels[change.channel]));
        level = change.level;
        levels_[change.channel] = level == PinLevel::high ? 1 : 0;
        return level == PinLevel::unknown;
      }
      const PinLevel next = change.level == PinLevel::high ? PinLevel::high : PinLevel::low;
      if (std::exchange(level, next) != next && change.tick > 0) edges.push_back(change);
      return false;
    });
    return edges;
  }

  double find_rate(const std::vector<LevelChange>& edges) {
    const ChangeHeader& header = reader_->header();
    if (header.stated_rate_hz) return *header.stated_rate_hz;
    const auto rate_hz = infer_sample_rate(edges, header.tick_hz, reader_->times_may_be_rounded());
    if (rate_hz && *rate_hz < header.tick_hz) {
      rate_note_ = fmt::format(
          "The file states no sample rate. Its edges fall on a grid of {}, so that is taken; "
          "--rate overrides it.",
          format_si(*rate_hz, "Hz"));
      return *rate_hz;
    }
    if (!header.usual_rate_hz) return header.tick_hz;
    rate_note_ =
        "The file states no sample rate, so its times are taken as exact. Give the analyzer's with --rate.";
    const double finest_hz = header.tick_hz / static_cast<double>(time_resolution(edges));
    return std::max(*header.usual_rate_hz, edges.size() < 2 ? 0 : finest_hz);
  }

  void doubt_given_rate(const std::vector<LevelChange>& edges) {
    const double own_hz = infer_sample_rate(edges, reader_->header().tick_hz, reader_->times_may_be_rounded())
                              .value_or(INFINITY);
    if (own_hz > 0.99 * info_.sample_rate_hz) return;
    rate_note_ = fmt::format(
        "Its edges fall on a grid of {}, which is coarser than --rate. If the times were rounded, export "
        "them "
        "with all their digits.",
        format_si(own_hz, "Hz"));
  }

  int64_t whole_samples(int64_t ticks) const {
    const double samples = static_cast<double>(ticks) * samples_per_tick_;
    if (!(std::abs(samples) < 4e18)) {
      throw InputError({file_}, "it has too many samples at this rate. Give a lower one with --rate.");
    }
    return samples_per_tick_ == 1 ? ticks : static_cast<int64_t>(samples + std::copysign(0.5, samples));
  }

  uint64_t sample_of(int64_t tick) const {
    return static_cast<uint64_t>(std::max<int64_t>(0, grid_sample_ + whole_samples(tick - grid_tick_)));
  }

  void apply(const LevelChange& change, uint64_t sample, LogicBlock& block) {
    if (change.level == PinLevel::unknown && unknown_count_++ == 0) first_unknown_channel_ = change.channel;
    if (change.level != PinLevel::unknown) known_[change.channel] = true;
    const uint8_t high = change.level == PinLevel::high ? 1 : 0;
    if (std::exchange(levels_[change.channel], high) == high) return;
    Trace& trace = block.traces[change.channel];
    if (sample == 0) {
      trace.initial = high != 0;
    } else if (!trace.edges.empty() && trace.edges.back() == sample) {
      trace.edges.pop_back();  // there and back within one sample
    } else {
      trace.edges.push_back(sample);
    }
  }

  std::unique_ptr<ChangeReader> reader_;
  std::string file_;
  bool exact_;  ///< a verdict may rest on these times
  CaptureInfo info_;
  int64_t first_resolution_ = 0;
  std::string rate_note_;
  std::vector<std::string> late_;  ///< channels that had no level at the start
  double samples_per_tick_ = 1;
  int64_t grid_tick_ = 0;
  int64_t grid_sample_ = 0;

  std::vector<LevelChange> waiting_;
  std::vector<uint8_t> levels_;
  std::vector<bool> known_;  ///< whether each channel has been 0 or 1
  bool more_ = true;
  bool finished_ = false;
  uint64_t position_ = 0;
  uint64_t unknown_count_ = 0;
  uint32_t first_unknown_channel_ = 0;
};

}  // namespace

std::unique_ptr<CaptureFile> sample_changes(std::unique_ptr<ChangeReader> reader, const std::string& file,
                                            const CaptureOptions& options) {
  return std::make_unique<SampledChanges>(std::move(reader), file, options);
}

}  // namespace oxirig
