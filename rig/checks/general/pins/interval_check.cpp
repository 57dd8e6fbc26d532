// The interval between two pins, and how well the value that the board reports for it agrees.
#include <deque>

#include "rig/checks/general/pins/intervals.h"
#include "rig/checks/general/pins/pin_checks.h"

namespace oxirig {
namespace {

struct ReportedIntervalSetup {
  IntervalSetup interval;
  std::optional<size_t> field;
  double tick_s = 0;
  double lag_s = 0;  ///< the longest from the start of an interval to its frame
};

class IntervalGauge : public Gauge {
 public:
  IntervalGauge(const ReportedIntervalSetup& setup, const Conditions& conditions)
      : setup_(setup), conditions_(conditions), finder_(setup.interval, conditions) {}

  void feed(const Signals& signals) override {
    for (const Interval& interval :
         signals.logic != nullptr ? finder_.feed(*signals.logic) : std::span<const Interval>()) {
      extremes_.add(interval.start_s, interval.samples);
      if (interval.start_s >= conditions_.settled_s()) mean_.add(interval.samples);
      if (setup_.field) recent_.push_back(interval);
    }
    if (setup_.field) match_reports(signals);
  }

  std::vector<Reading> readings() const override {
    const std::string none = "the pins show no whole interval";
    const auto still = finder_.pins().still_pin();
    return {mean_microseconds(mean_, conditions_, none), least_microseconds(extremes_, conditions_, none),
            greatest_microseconds(extremes_, conditions_, none), still.value_or(finder_.broken().reading()),
            report_error()};
  }

 private:
  /// A port's frames can reach the checks this long after the analyzer's edges do.
  static constexpr double kKeptS = 5;
  static constexpr size_t kMaxKept = 100'000;

  void match_reports(const Signals& signals) {
    const double latency_s = conditions_.uart_latency_s;
    for (const Frame& frame : signals.frames) {
      const FieldValue* value = frame.find(*setup_.field);
      if (value == nullptr || !value->valid ||
          frame.time_s < conditions_.start_s + setup_.lag_s + 2 * latency_s)
        continue;
      if (reports_.size() < kMaxKept)
        reports_.push_back({frame.time_s, value->number * setup_.tick_s / conditions_.sample_s()});
    }
    for (; !reports_.empty() && reports_.front().time_s + latency_s < signals.until_s; reports_.pop_front()) {
      match(reports_.front());
    }
    while (!recent_.empty() &&
           (recent_.front().start_s < signals.until_s - setup_.lag_s - kKeptS || recent_.size() > kMaxKept)) {
      recent_.pop_front();
    }
  }

  /// A frame's time tells only roughly which interval it is for, so it is held against the nearest in size.
  void match(const Moment& report) {
    const double latency_s = conditions_.uart_latency_s;
    auto candidate = std::ranges::lower_bound(recent_, report.time_s - setup_.lag_s - 2 * latency_s, {},
                                              &Interval::start_s);
    double error = std::abs(report.value);
    for (; candidate != recent_.end() && candidate->start_s <= report.time_s + latency_s; ++candidate) {
      error = std::min(error, std::abs(report.value - candidate->samples));
    }
    errors_.add(report.time_s, error);
  }

  Reading report_error() const {
    if (!setup_.field) return Reading::not_applicable("the check names no 'reported' field");
    if (conditions_.uart == UartSource::none) return Reading::not_applicable("the UART is not wired");
    if (const auto still = finder_.pins().still_pin()) return *still;
    return greatest_microseconds(errors_, conditions_, "the board has reported no interval");
  }

  ReportedIntervalSetup setup_;
  const Conditions& conditions_;
  IntervalFinder finder_;
  RunningMean mean_;
  Extremes extremes_;
  Extremes errors_;
  std::deque<Interval> recent_;
  std::deque<Moment> reports_;  ///< in samples
};

}  // namespace

CheckRecipe interval_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"from", "to", "during", "reported"});
  ReportedIntervalSetup setup{parse_interval(check, table.find("during"))};
  if (const auto reported = table.find("reported")) {
    reported->only({"field", "tick", "within"});
    // The pins are still worth measuring without the UART, so the field is not made a need of the whole
    // check.
    setup.field = CheckTable(check).field((*reported)["field"]);
    setup.tick_s = check.positive((*reported)["tick"], "s");
    setup.lag_s = check.positive((*reported)["within"], "s");
  }
  for (const char* time : {"mean_us", "min_us", "max_us"}) check.declare_microseconds(time);
  check.declare("broken", {});
  check.declare_microseconds("report_error_us");
  return check.recipe<IntervalGauge>(setup);
}

}  // namespace oxirig
