// Whether the samples of every beat reach its peak and its trough, for a board that leaves samples out.
#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/levels/signal_source.h"
#include "rig/checks/tally.h"

namespace oxirig {
namespace {

struct PeaksSetup {
  SourceSetup source;
  bool red = false;
};

class PeaksGauge : public Gauge {
 public:
  PeaksGauge(const PeaksSetup& setup, const Conditions& conditions)
      : source_(setup.source, conditions, conditions.settled_s()) {
    const Finger finger = conditions.settled_stimulus().value_or(Finger());
    if (!finger.pulse_rate_bpm || finger.recording) return;
    depth_ = finger.perfusion_pct.value_or(0) / 100 * (setup.red ? finger.ratio.value_or(0) : 1);
    // A little over a beat, so that each window has one whole peak and one whole trough wherever it starts.
    window_s_ = 1.2 * 60 / *finger.pulse_rate_bpm + source_.latency_s();
    window_end_s_ = conditions.settled_s() + source_.latency_s() + window_s_;
  }

  void feed(const Signals& signals) override {
    if (depth_ <= 0) return;
    for (const auto& [time_s, value] : source_.feed(signals)) {
      close_windows(time_s);
      window_.add(value);
    }
    close_windows(signals.until_s - kOverdueS - source_.latency_s());
  }

  std::vector<Reading> readings() const override {
    if (depth_ <= 0) return {Reading::not_applicable("the stimulus has no known, regular pulse")};
    return {kept_.least("no whole beat has passed")};
  }

 private:
  /// A window that nothing follows is closed this long after its end.
  static constexpr double kOverdueS = 1;

  /// (max - min) / max is the perfusion whether the values are light, or times that shrink with it.
  void close_windows(double time_s) {
    while (time_s >= window_end_s_) {
      kept_.add(window_end_s_ - window_s_,
                window_.max > 0 ? 100 * (1 - window_.min / window_.max) / depth_ : 0);
      window_ = {};
      window_end_s_ += window_s_;
    }
  }

  SignalSource source_;
  double depth_ = 0;
  double window_s_ = 0;
  double window_end_s_ = 0;
  RunningMean window_;
  Extremes kept_;
};

}  // namespace

CheckRecipe peaks_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, source_keys({"colour"}));
  const PeaksSetup setup{parse_source(check, table),
                         table.has("colour") && table["colour"].choice({"red", "ir"}) == "red"};
  check.declare("kept_pct", {"%"});
  return check.recipe<PeaksGauge>(setup);
}

}  // namespace oxirig
