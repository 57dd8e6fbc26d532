// A chip's true sampling frequency, from how many samples it had made at the moments when that showed.
#pragma once

#include <optional>

#include "rig/signal/pleth/pleth.h"

namespace oxirig {

/// One slope through several runs of points, each with an offset of its own, in constant memory.
class RateFit {
 public:
  void add(double time_s, double samples);
  /// The count from here on may be off by some samples against the count so far.
  void break_run();

  /// In Hz; nothing until there are enough points.
  std::optional<Estimate> estimate() const;
  /// That the runs cover.
  double seconds() const { return closed_.seconds + open_.seconds; }

 private:
  /// Sums of products about a run's means.
  struct Sums {
    double points = 0;
    double seconds = 0;
    double time_time = 0;
    double time_count = 0;
    double count_count = 0;
  };

  Sums closed_;
  Sums open_;
  double first_s_ = 0;
  double mean_s_ = 0;
  double mean_count_ = 0;
};

}  // namespace oxirig
