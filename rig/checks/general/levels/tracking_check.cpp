// How closely a reading follows the stimulus while that ramps, as in a breath hold.
#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/levels/signal_source.h"
#include "rig/checks/tally.h"

namespace oxirig {
namespace {

struct TrackingSetup {
  SourceSetup source;
  std::optional<double> Finger::*follows = &Finger::spo2;
  double delay_s = 0;
};

class TrackingGauge : public Gauge {
 public:
  TrackingGauge(const TrackingSetup& setup, const Conditions& conditions)
      : setup_(setup),
        conditions_(conditions),
        source_(setup.source, conditions, ramps() ? ramp_start_s() : 0) {}

  void feed(const Signals& signals) override {
    if (!ramps()) return;
    for (const auto& [time_s, value] : source_.feed(signals)) {
      over_ = time_s > conditions_.settled_s() + setup_.delay_s;
      if (over_) return;
      const Finger finger = conditions_.stimulus->after(time_s - setup_.delay_s - conditions_.presented_s);
      const double error = std::abs(value - *(finger.*setup_.follows));
      errors_.add(error);
      worst_.add(time_s, error);
    }
  }

  std::vector<Reading> readings() const override {
    if (!ramps()) return std::vector(2, Reading::not_applicable("the stimulus does not ramp"));
    if (errors_.count == 0) return std::vector(2, Reading::missing("no valid value came during the ramp"));
    std::vector<Reading> found = {Reading::of(errors_.mean, errors_.standard_error()), worst_.greatest("")};
    for (Reading& reading : found) reading.wants_more = !over_;
    return found;
  }

 private:
  bool ramps() const {
    return conditions_.stimulus && conditions_.stimulus->ramp &&
           (*conditions_.stimulus.*setup_.follows).has_value();
  }
  double ramp_start_s() const {
    return std::max(conditions_.steady_s, conditions_.presented_s + conditions_.stimulus->ramp->after_s);
  }

  TrackingSetup setup_;
  const Conditions& conditions_;
  SignalSource source_;
  bool over_ = false;
  RunningMean errors_;
  Extremes worst_;
};

}  // namespace

CheckRecipe tracking_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, source_keys({"follows", "delay"}));
  TrackingSetup setup{.source = parse_source(check, table), .delay_s = check.positive_or("delay", "s", 0)};
  const bool rate = table["follows"].choice({"spo2", "pulse_rate"}) == "pulse_rate";
  if (rate) setup.follows = &Finger::pulse_rate_bpm;
  check.declare("mean_error", {rate ? "bpm" : "%"});
  check.declare("worst_error", {rate ? "bpm" : "%"});
  return check.recipe<TrackingGauge>(setup);
}

}  // namespace oxirig
