// How full a chip's FIFO is, worked out from the time that passes and from what the firmware reads.
//
// Most firmware never reads the overflow counter, and equal pointers mean empty as well as full. So this
// keeps the least and the most that the FIFO can hold, and calls a sample lost only where even the least
// would not fit.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

namespace oxirig {

class FifoTracker {
 public:
  FifoTracker(double depth, double level) : depth_(depth), least_(level), most_(depth) {}

  double least() const { return least_; }
  double most() const { return most_; }
  /// Whole samples that have been lost since the last call.
  double take_lost() {
    const double whole = std::floor(lost_);
    lost_ -= whole;
    lost_since_read_ += whole;
    return whole;
  }

  /// The chip has had the time for this many samples, by its nominal rate.
  void elapse(double samples) {
    fill((1 - kClockDoubt) * samples);
    since_read_ += samples;
    most_ = std::min(depth_ + 1, most_ + (1 + kClockDoubt) * samples);
  }

  /// The chip's flag says that a sample has come since the last was read. About one period later, that is
  /// exactly one, whatever its clock does.
  void one_is_ready() {
    if (since_read_ > 0.5 && since_read_ < 1.5) least_ = std::min(depth_, after_read_ + 1);
    most_ = std::max(most_, least_);
  }

  /// The pointers are this far apart. Returns how many samples that stands for.
  double pointers_show(double apart) {
    const bool nearly_full = least_ > 0.75 * depth_;
    if (nearly_full && apart == 0) apart = depth_;
    // With rollover, the write pointer has passed the read pointer.
    if (nearly_full && apart < least_ - 2) lost_ += least_ - apart;
    least_ = known_ = apart;
    most_ = apart + 1;
    return apart;
  }

  void overflow_counter_shows(double count) {
    if (count == 0) return;
    lost_ = std::max(lost_, count - lost_since_read_);
    least_ = most_ = depth_;
  }

  /// The firmware takes a sample. False if there was none to take. One that `looks_stale`, as the last one
  /// again or zeros do, gets no benefit of the doubt.
  bool take(bool looks_stale) {
    const bool beyond_pointers = known_ == 0 && least_ < 0.5;
    if (most_ < 0.999 || (beyond_pointers && looks_stale)) return false;
    known_ = known_ > 0 ? known_ - 1 : kUnknown;
    after_read_ = least_ = std::max(0.0, least_ - 1);
    most_ -= 1;
    since_read_ = lost_since_read_ = 0;
    return true;
  }

  /// Returns the whole samples that were in it.
  double clear() {
    known_ = kUnknown;
    most_ = depth_;
    after_read_ = lost_ = 0;
    return std::floor(std::exchange(least_, 0));
  }

 private:
  /// The datasheets allow the clock 3.1 %.
  static constexpr double kClockDoubt = 0.04;
  static constexpr double kUnknown = -1;

  void fill(double samples) {
    lost_ += std::max(0.0, least_ + samples - depth_);
    least_ = std::min(depth_, least_ + samples);
  }

  double depth_;
  double least_;
  double most_;
  double known_ = kUnknown;  ///< what is left of those that the pointers last showed
  double after_read_ = 0;
  double since_read_ = 0;
  double lost_ = 0;
  double lost_since_read_ = 0;
};

}  // namespace oxirig
