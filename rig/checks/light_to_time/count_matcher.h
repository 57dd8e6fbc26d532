// Pairing each count that a board reports with the pulse that it counted.
//
// A frame that comes through a port is late by an unknown time, so it cannot be paired by the clock. But the
// noise on the counts is a fingerprint: only one offset between frame numbers and pulse numbers makes the two
// agree.
#pragma once

#include <deque>

#include "rig/checks/light_to_time/slots.h"

namespace oxirig {

struct CountFrame {
  double time_s = 0;
  std::optional<double> sequence;
  double red = 0;
  double ir = 0;
};

/// One colour's reported counts beside the pulses that they were paired with.
struct CountComparison {
  double pairs = 0;
  double wrong = 0;           ///< beyond the tolerance
  double of_a_neighbour = 0;  ///< wrong ones that fit the pulse before or after
  double negative = 0;
  double reported = 0;  ///< this and the next two are sums
  double pulses = 0;
  double error_squares = 0;
  double worst_error = 0;
  /// The bits that were 1 every time, and those that ever were.
  uint64_t reported_always = ~uint64_t{0};
  uint64_t reported_ever = 0;
  uint64_t pulses_always = ~uint64_t{0};
  uint64_t pulses_ever = 0;

  void add(double count, double pulse, bool is_wrong);
};

class CountMatcher {
 public:
  struct Settings {
    double period_s = 0;
    double sequence_modulus = 0;
    double tolerance = 0;  ///< in counts: what a pair that belongs together can differ by
    bool timed = false;    ///< frames are stamped at the pin, on the pulses' own clock
    double latency_s = 0;  ///< otherwise, the most that they are late by
    double most_skew = 0;  ///< in counts: how much longer or shorter every pulse of a colour may seem
  };

  explicit CountMatcher(const Settings& settings) : settings_(settings) {}

  void add(const PulsePair& pair) { pairs_.push_back(pair); }
  /// Returns the frame's number, which counts sampling periods; nothing for a repeated frame.
  std::optional<int64_t> add(const CountFrame& frame);
  /// Compares what it can, given that all pulses before `until_s` have been added.
  void advance(double until_s, double clock_hz);
  /// As advance(), but without waiting for more frames to be sure of the offset. Use it on a copy.
  void flush(double until_s, double clock_hz);

  /// |reported - measured| in counts, of either colour.
  const Extremes& errors() const { return errors_; }
  /// Pulses that no frame accounts for, although the frames' numbers have no gap.
  const Tally& unreported() const { return unreported_; }
  /// How many later pairs typically end before a pair's frame begins, in the run of frames where that is
  /// most.
  std::optional<double> typical_lag() const;
  /// For red, and for infrared.
  const std::array<CountComparison, 2>& comparisons() const { return comparisons_; }
  /// What was taken off each pulse of a colour, in counts.
  const std::array<double, 2>& skews() const { return skews_; }

 private:
  struct Numbered {
    int64_t number = 0;
    CountFrame frame;
  };

  void work(double until_s, bool flushing);
  const PulsePair* pair_numbered(int64_t number) const;
  std::optional<double> error_of(const Numbered& frame, int64_t offset) const;
  double misfit(size_t first, size_t last, int64_t offset) const;
  std::optional<int64_t> best_offset(size_t first, size_t last) const;
  void follow_slip(size_t ready);
  void compare_first();
  void find_skews(size_t first, size_t last);

  Settings settings_;
  double clock_hz_ = 0;
  std::deque<PulsePair> pairs_;
  std::deque<Numbered> frames_;
  std::optional<Numbered> last_frame_;
  std::optional<int64_t> offset_;  ///< pair number less frame number
  size_t since_search_ = 0;
  Extremes errors_;
  Tally unreported_;
  std::array<CountComparison, 2> comparisons_;
  std::array<double, 2> skews_{};
  std::vector<double> lags_;  ///< of the latest run of frames
  std::optional<double> worst_lag_;
};

}  // namespace oxirig
