// One colour with the same number of samples in each beat, so that the pulse repeats exactly however its rate
// varies.
#pragma once

#include <span>
#include <vector>

#include "rig/signal/pleth/beats.h"

namespace oxirig {

/// Fills `out` with the values at `first_s`, `first_s + step_s` and so on.
void sample_evenly(const std::vector<double>& time_s, const std::vector<double>& values, double first_s,
                   double step_s, std::span<double> out);

class ByPhase {
 public:
  /// What there is of a beat before the first upstroke and after the last helps to place the baseline.
  ByPhase(const Stretch& stretch, const std::vector<double>& light, const std::vector<double>& upstrokes_s,
          double lead_s, size_t phases);

  double level(size_t beat) const { return baseline_[first_ + beat * phases_ + phases_ / 2]; }
  /// Fills `out` from the start of `beat` on with how far the light is below its baseline, as a share of
  /// that.
  void absorption(size_t beat, std::span<double> out) const;

 private:
  size_t phases_;
  std::vector<double> light_;
  std::vector<double> baseline_;
  size_t first_ = 0;
};

}  // namespace oxirig
