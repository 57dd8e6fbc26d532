// One number that a board reports again and again, judged only once it has had time to follow the finger.
#pragma once

#include "rig/checks/tally.h"

namespace oxirig {

class ReportedValue {
 public:
  struct Schedule {
    double judged_from_s = 0;    ///< earlier values may still describe the last stimulus
    double required_from_s = 0;  ///< earlier, the board may have no value yet
  };

  explicit ReportedValue(const Schedule& schedule) : schedule_(schedule) {}
  /// `value` is empty for an invalid marker.
  void add(double time_s, std::optional<double> value);

  /// Of the judged values. `what` names them in a note.
  Reading mean(const std::string& what) const;
  /// The judged value that is furthest from `expected`, as a difference. There must be one.
  Reading worst_error(double expected) const;
  /// How far the judged values go beyond `low` or `high`, as a difference; 0 if they do not. There must be
  /// one.
  Reading worst_excess(double low, double high) const;
  /// From the least judged value to the greatest.
  double span() const;
  /// Invalid markers where a value was due.
  const Tally& invalid() const { return invalid_; }
  /// The longest time without a report, valid or not, while reports were due, and when that time began.
  Moment longest_gap(double until_s) const;
  double judged_from_s() const { return schedule_.judged_from_s; }
  size_t count() const { return count_; }
  /// From the first judged value to the last.
  double span_s() const { return count_ > 0 ? last_judged_s_ - first_judged_s_ : 0; }

 private:
  double due_from_s() const;

  Schedule schedule_;
  size_t count_ = 0;
  double first_ = 0;  ///< sums are taken from it, to keep their digits
  double sum_ = 0;
  double squares_ = 0;
  double first_judged_s_ = 0;
  double last_judged_s_ = 0;
  std::optional<double> last_report_s_;
  Moment longest_gap_;
  Extremes extremes_;
  Tally invalid_;
};

}  // namespace oxirig
