#include "rig/checks/uart/reported_value.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace oxirig {

/// A board that has once given a value must go on doing so.
double ReportedValue::due_from_s() const {
  return count_ > 0 ? first_judged_s_ : std::max(schedule_.judged_from_s, schedule_.required_from_s);
}

void ReportedValue::add(double time_s, std::optional<double> value) {
  longest_gap_ = longest_gap(time_s);
  last_report_s_ = time_s;
  if (!value && time_s >= due_from_s()) invalid_.add(time_s);
  if (!value || time_s < schedule_.judged_from_s) return;
  if (count_++ == 0) {
    first_ = *value;
    first_judged_s_ = time_s;
  }
  last_judged_s_ = time_s;
  sum_ += *value - first_;
  squares_ += std::pow(*value - first_, 2);
  extremes_.add(time_s, *value);
}

Moment ReportedValue::longest_gap(double until_s) const {
  const double from_s = std::max(due_from_s(), last_report_s_.value_or(due_from_s()));
  return until_s - from_s > longest_gap_.value ? Moment{from_s, until_s - from_s} : longest_gap_;
}

Reading ReportedValue::mean(const std::string& what) const {
  if (count_ == 0)
    return Reading::missing(fmt::format("the board reported no valid {} once it was due", what));
  const auto count = static_cast<double>(count_);
  const double variance = count > 1 ? std::max(0.0, squares_ - sum_ * sum_ / count) / (count - 1) : 0;
  return Reading::of(first_ + sum_ / count, std::sqrt(variance / count));
}

Reading ReportedValue::worst_error(double expected) const { return worst_excess(expected, expected); }

Reading ReportedValue::worst_excess(double low, double high) const {
  Reading least = extremes_.least("");
  Reading greatest = extremes_.greatest("");
  Reading& worse = low - least.value > greatest.value - high ? least : greatest;
  worse.value -= std::clamp(worse.value, low, high);
  for (Moment& moment : worse.history) moment.value -= std::clamp(moment.value, low, high);
  return std::move(worse);
}

double ReportedValue::span() const { return extremes_.greatest("").value - extremes_.least("").value; }

}  // namespace oxirig
