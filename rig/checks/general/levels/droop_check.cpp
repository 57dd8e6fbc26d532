// How much of its voltage a sample-and-hold loses while it holds.
#include <deque>

#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/levels/signal_source.h"

namespace oxirig {
namespace {

struct DroopSetup {
  SourceSetup source;
  std::string strobe;
  double guard_s = 0;
};

class DroopGauge : public Gauge {
 public:
  DroopGauge(const DroopSetup& setup, const Conditions& conditions)
      : setup_(setup), conditions_(conditions), source_(setup.source, conditions, conditions.settled_s()) {}

  void feed(const Signals& signals) override {
    if (signals.logic == nullptr) return;
    for (const Moment& moment : source_.feed(signals)) values_.push_back(moment);
    const Trace& strobe = signals.logic->traces[conditions_.digital.at(setup_.strobe)];
    bool sampling = strobe.initial;
    for (const uint64_t edge : strobe.edges) {
      const double time_s = static_cast<double>(edge) * conditions_.sample_s();
      sampling = !sampling;
      if (sampling && held_s_ && *held_s_ >= conditions_.settled_s()) holds_.emplace_back(*held_s_, time_s);
      held_s_ = time_s;
    }
    // Analog samples may trail the digital ones by a block.
    for (; !holds_.empty() && !values_.empty() && values_.back().time_s >= holds_.front().second;
         holds_.pop_front()) {
      measure(holds_.front().first, holds_.front().second);
    }
    while (values_.size() > kMaxKept) values_.pop_front();
    while (holds_.size() > kMaxKept) holds_.pop_front();
  }

  std::vector<Reading> readings() const override {
    if (too_short_ > losses_.count)
      return {Reading::unresolved("the analog channel has fewer than two samples in a hold")};
    if (losses_.count < kLeastHolds) return {Reading::missing("too few holds have been seen")};
    if (level_.mean == 0) return {Reading::missing("the held voltage is 0")};
    return {Reading::of(100 * losses_.mean / level_.mean,
                        100 * losses_.standard_error() / std::abs(level_.mean))};
  }

 private:
  static constexpr size_t kMaxKept = 1 << 20;
  static constexpr double kLeastHolds = 10;

  /// The fitted slope, carried over the whole hold.
  void measure(double begin_s, double end_s) {
    RunningMean times;
    RunningMean volts;
    double covariance = 0;
    for (; !values_.empty() && values_.front().time_s < end_s; values_.pop_front()) {
      const auto [time_s, value] = values_.front();
      if (time_s < begin_s + setup_.guard_s || time_s > end_s - setup_.guard_s) continue;
      const double from_old_mean = time_s - times.mean;
      times.add(time_s);
      volts.add(value);
      covariance += from_old_mean * (value - volts.mean);
    }
    if (times.count < 2) {
      ++too_short_;
      return;
    }
    const double slope = covariance / times.squares;
    losses_.add(-slope * (end_s - begin_s));
    level_.add(volts.mean - slope * (times.mean - begin_s));
  }

  DroopSetup setup_;
  const Conditions& conditions_;
  SignalSource source_;
  std::optional<double> held_s_;
  std::deque<std::pair<double, double>> holds_;
  std::deque<Moment> values_;
  RunningMean losses_;
  RunningMean level_;
  double too_short_ = 0;
};

}  // namespace

CheckRecipe droop_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"pin", "strobe", "guard"});
  const SourceSetup source{.kind = SourceSetup::Kind::analog, .pin = check.analog_pin(table["pin"])};
  const DroopSetup setup{source, check.digital_pin(table["strobe"]), check.positive_or("guard", "s", 0)};
  check.declare("droop_pct", {"%"});
  return check.recipe<DroopGauge>(setup);
}

}  // namespace oxirig
