// How a signal settles after the stimulus changes: a filter, a control loop, or the board's reading.
#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/levels/signal_source.h"

namespace oxirig {
namespace {

struct StepResponseSetup {
  SourceSetup source;
  double band = 0;  ///< as a share of the final value
};

/// Neighbouring values, as far as they matter here.
struct ValueRun {
  double begin_s = 0;
  double end_s = 0;
  double min = 0;
  double max = 0;
  double sum = 0;
  double count = 1;

  void join(const ValueRun& next) {
    *this = {begin_s,        next.end_s,        std::min(min, next.min), std::max(max, next.max),
             sum + next.sum, count + next.count};
  }
};

class StepResponseGauge : public Gauge {
 public:
  StepResponseGauge(const StepResponseSetup& setup, const Conditions& conditions)
      : band_(setup.band),
        step_s_(conditions.presented_s +
                (conditions.stimulus && conditions.stimulus->ramp ? conditions.stimulus->ramp->after_s : 0)),
        source_(setup.source, conditions, conditions.start_s) {}

  void feed(const Signals& signals) override {
    for (const auto& [time_s, value] : source_.feed(signals)) {
      if (time_s < step_s_ || !initial_) initial_ = value;
      if (time_s >= step_s_) keep({time_s, time_s, value, value, value});
    }
  }

  std::vector<Reading> readings() const override {
    if (runs_.size() < kLeastRuns) return std::vector(4, source_.silence());
    const size_t tail_start = runs_.size() * 2 / 3;
    ValueRun tail = runs_[tail_start];
    for (size_t i = tail_start + 1; i < runs_.size(); ++i) tail.join(runs_[i]);
    const double final = tail.sum / tail.count;
    const double reach = band_ * std::abs(final);
    const auto astray = [&](const ValueRun& run) {
      return run.min < final - reach || run.max > final + reach;
    };
    if (astray(tail)) return std::vector(4, Reading::missing("it has not settled"));

    const auto settled = std::find_if(runs_.rbegin(), runs_.rend(), astray).base();
    const double spacing_s = (runs_.back().end_s - runs_.front().begin_s) / static_cast<double>(runs_.size());
    const Reading settling =
        Reading::of(settled->begin_s - step_s_, std::hypot(spacing_s, source_.latency_s()) / std::sqrt(3));
    const Reading level = Reading::of(final, (tail.max - tail.min) / std::sqrt(12 * tail.count));
    if (std::abs(final - *initial_) <= reach) {
      const Reading unmoved = Reading::missing("it did not move out of its band");
      return {level, settling, unmoved, unmoved};
    }
    double furthest = 1;
    for (const ValueRun& run : runs_) furthest = std::max(furthest, progress(run, final));
    return {level, settling, Reading::of(reaches_s(0.9, final) - reaches_s(0.1, final), settling.uncertainty),
            Reading::of(100 * (furthest - 1))};
  }

 private:
  static constexpr size_t kLeastRuns = 9;
  static constexpr size_t kMaxRuns = 4096;

  /// Runs double in length as they fill up, so that any watch fits.
  void keep(const ValueRun& value) {
    if (!runs_.empty() && runs_.back().count < stride_) return runs_.back().join(value);
    if (runs_.size() == kMaxRuns) {
      for (size_t i = 0; i < kMaxRuns / 2; ++i) {
        runs_[i] = runs_[2 * i];
        runs_[i].join(runs_[2 * i + 1]);
      }
      runs_.resize(kMaxRuns / 2);
      stride_ *= 2;
    }
    runs_.push_back(value);
  }

  double progress(const ValueRun& run, double final) const {
    return ((final > *initial_ ? run.max : run.min) - *initial_) / (final - *initial_);
  }

  double reaches_s(double share, double final) const {
    return std::find_if(runs_.begin(), runs_.end() - 1,
                        [&](const ValueRun& run) { return progress(run, final) >= share; })
        ->end_s;
  }

  double band_;
  double step_s_;
  SignalSource source_;
  std::optional<double> initial_;
  std::vector<ValueRun> runs_;
  double stride_ = 1;
};

}  // namespace

CheckRecipe step_response_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, source_keys({"band"}));
  const StepResponseSetup setup{parse_source(check, table), check.positive_or("band", "%", 5) / 100};
  check.declare(setup.source.with_unit("final"), {setup.source.unit});
  check.declare("settling_s", {"s"});
  check.declare("rise_s", {"s"});
  check.declare("overshoot_pct", {"%"});
  return check.recipe<StepResponseGauge>(setup);
}

}  // namespace oxirig
