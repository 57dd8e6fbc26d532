// A UART's true bit time, from edges that are each known only to one sample.
#pragma once

#include <cmath>

namespace oxirig {

class BaudMeter {
 public:
  /// Two edges of one character. They go the same way, so that unequal rise and fall times cancel.
  void add_span(double bits, double samples) {
    bits_squared_ += bits * bits;
    bits_by_samples_ += bits * samples;
  }

  /// The start bits of two characters that seem to have no gap between them.
  void add_succession(double bits, double samples) {
    succession_bits_ += bits;
    succession_samples_ += samples;
  }

  bool empty() const { return bits_squared_ == 0; }

  /// Standard, in samples. Each end of a span is uniform over one sample, so a span's variance is 2/12.
  double uncertainty() const { return std::sqrt(1 / (6 * bits_squared_)); }

  /// By least squares through the spans alone.
  double coarse_samples_per_bit() const { return bits_by_samples_ / bits_squared_; }

  /// Along a run of characters the sampling errors cancel, which gives a far finer figure. But a sender may
  /// leave small gaps, so that figure is taken only where the spans agree with it.
  double samples_per_bit() const {
    const double coarse = coarse_samples_per_bit();
    if (succession_bits_ * succession_bits_ < 4 * bits_squared_) return coarse;
    const double fine = succession_samples_ / succession_bits_;
    return std::abs(fine - coarse) < 4 * uncertainty() ? fine : coarse;
  }

 private:
  double bits_squared_ = 0;
  double bits_by_samples_ = 0;
  double succession_bits_ = 0;
  double succession_samples_ = 0;
};

}  // namespace oxirig
