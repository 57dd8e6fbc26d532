// The raw samples that a board repeats on its UART, held against those that it read from its chip.
#pragma once

#include <cmath>
#include <deque>

#include "rig/checks/tally.h"

namespace oxirig {

class RepeatMatcher {
 public:
  /// A colour that is not there is NaN.
  struct Sample {
    double time_s = 0;
    double red = NAN;
    double ir = NAN;
    double lit_red = NAN;  ///< with the ambient light still in it, which firmware may repeat just as well
    double lit_ir = NAN;
  };

  static Catalogue measurements();

  /// `latency_s` is the most by which the times of repeats may be off.
  explicit RepeatMatcher(double latency_s) : latency_s_(latency_s) {}

  void add_read(const Sample& sample);
  void add_repeated(const Sample& sample);
  /// The bus has been seen up to this time.
  void advance(double time_s);

  void report(Findings& findings, bool repeats_every_sample) const;

 private:
  /// A way in which firmware may have changed the samples.
  struct Slip {
    bool exchanged = false;
    bool truncated = false;
  };
  struct Match {
    size_t red = 0;  ///< places in `read_`
    size_t ir = 0;
    Slip slip;
  };

  void judge(const Sample& repeated);
  std::optional<Match> find(const Sample& repeated) const;
  std::optional<size_t> find_place(const Sample& wanted, const Slip& slip) const;

  double latency_s_;
  double until_s_ = 0;
  std::deque<Sample> read_;
  std::deque<Sample> repeated_;
  std::optional<size_t> last_;  ///< the place of the last sample that was repeated
  double forgotten_ = 0;        ///< since that one
  double longest_lag_s_ = 0;
  double heard_ = 0;
  double matched_ = 0;
  double passed_over_ = 0;
  Tally dropped_;
  Tally wrong_;
  Tally exchanged_;
  Tally truncated_;
  Tally split_;
};

}  // namespace oxirig
