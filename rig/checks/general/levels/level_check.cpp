// The mean and the extremes of a signal, and whether it clips.
#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/levels/signal_source.h"
#include "rig/checks/tally.h"

namespace oxirig {
namespace {

struct LevelSetup {
  SourceSetup source;
  std::vector<double> clips_at;  ///< empty, or the low and the high end of its range
};

class LevelGauge : public Gauge {
 public:
  LevelGauge(const LevelSetup& setup, const Conditions& conditions)
      : clips_at_(setup.clips_at), source_(setup.source, conditions, conditions.settled_s()) {}

  void feed(const Signals& signals) override {
    for (const auto& [time_s, value] : source_.feed(signals)) {
      mean_.add(value);
      extremes_.add(time_s, value);
      if (!clips_at_.empty() && (value <= clips_at_[0] || value >= clips_at_[1])) clipped_.add(time_s);
    }
  }

  std::vector<Reading> readings() const override {
    if (mean_.count < kLeastValues) return std::vector(4, source_.silence());
    return {Reading::of(mean_.mean, mean_.standard_error()), extremes_.least(""), extremes_.greatest(""),
            clips_at_.empty() ? Reading::not_applicable("the check has no 'clips_at'") : clipped_.reading()};
  }

 private:
  /// Fewer say too little about their own scatter.
  static constexpr double kLeastValues = 5;

  std::vector<double> clips_at_;
  SignalSource source_;
  RunningMean mean_;
  Extremes extremes_;
  Tally clipped_;
};

}  // namespace

CheckRecipe level_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, source_keys({"clips_at"}));
  LevelSetup setup{parse_source(check, table)};
  for (const Setting& end : table.list("clips_at"))
    setup.clips_at.push_back(board.resolve(end).quantity(setup.source.unit));
  if (table.has("clips_at") && (setup.clips_at.size() != 2 || setup.clips_at[0] >= setup.clips_at[1])) {
    table["clips_at"].refuse("give the low and then the high end of the range, such as [0, 1023].");
  }
  for (const char* suffix : {"mean", "min", "max"})
    check.declare(setup.source.with_unit(suffix), {setup.source.unit});
  check.declare("clipped", {});
  return check.recipe<LevelGauge>(setup);
}

}  // namespace oxirig
