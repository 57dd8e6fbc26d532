// The plethysmogram of a board whose pins show the light as a time: the brighter, the shorter the interval.
#include "rig/checks/general/pins/intervals.h"
#include "rig/checks/general/pins/pin_checks.h"
#include "rig/checks/uart/pleth_readings.h"

namespace oxirig {
namespace {

struct IntervalPlethSetup {
  IntervalSetup red;
  IntervalSetup ir;
  double red_lead_s = 0;
  double gain_step = 0;  ///< a larger jump between samples is the board changing its gain, not the pulse

  bool is_wired(const Conditions& conditions) const {
    return std::ranges::all_of(std::array{red.from.pin, red.to.pin, red.during, ir.during},
                               [&](const std::string& role) { return conditions.digital.contains(role); });
  }
};

class IntervalPleth : public Check {
 public:
  IntervalPleth(const IntervalPlethSetup& setup, const Conditions& conditions)
      : conditions_(conditions), gain_step_(setup.gain_step), pleth_(setup.red_lead_s) {
    if (!setup.is_wired(conditions)) return;
    red_finder_.emplace(setup.red, conditions);
    ir_finder_.emplace(setup.ir, conditions);
  }

  void feed(const Signals& signals) override {
    if (signals.logic == nullptr || !red_finder_) return;
    const auto reds = red_finder_->feed(*signals.logic);
    auto next_red = reds.begin();
    for (const Interval& ir : ir_finder_->feed(*signals.logic)) {
      while (next_red != reds.end() && next_red->start_s < ir.start_s) red_ = next_red++->samples;
      if (red_ > 0 && ir.samples > 0) add(ir);
      red_ = 0;
    }
    if (next_red != reds.end()) red_ = reds.back().samples;
  }

  void report(Findings& findings) const override {
    if (!red_finder_) {
      for (const auto& entry : pleth_measurements())
        findings.add(entry.first, Reading::not_applicable("its pins are not wired to the analyzer"));
      return;
    }
    const auto rounding_pct = [](const RunningMean& samples) {
      return samples.count > 0 ? 100 * kEdgePairSamples / samples.mean : 0;
    };
    report_pleth(pleth_.result(), conditions_, findings, rounding_pct(red_mean_), rounding_pct(ir_mean_));
    red_series_.report(findings, 1e6 * conditions_.sample_s());
    ir_series_.report(findings, 1e6 * conditions_.sample_s());
  }

 private:
  void add(const Interval& ir) {
    red_series_.add(ir.start_s, red_);
    ir_series_.add(ir.start_s, ir.samples);
    if (ir.start_s < conditions_.settled_s()) return;
    if (gain_step_ > 0 && last_ir_ > 0 && std::abs(ir.samples / last_ir_ - 1) > gain_step_)
      pleth_.interrupt();
    last_ir_ = ir.samples;
    red_mean_.add(red_);
    ir_mean_.add(ir.samples);
    pleth_.add(ir.start_s, 1 / red_, 1 / ir.samples);
  }

  const Conditions& conditions_;
  double gain_step_;
  std::optional<IntervalFinder> red_finder_;
  std::optional<IntervalFinder> ir_finder_;
  double red_ = 0;
  double last_ir_ = 0;
  Pleth pleth_;
  RunningMean red_mean_;
  RunningMean ir_mean_;
  SeriesBuilder red_series_{"red", "us"};
  SeriesBuilder ir_series_{"ir", "us"};
};

}  // namespace

CheckRecipe interval_pleth_check(const Setting& table, const Board& board) {
  table.only({"name", "from", "to", "red", "ir", "red_lead", "gain_step"});
  CheckTable check(table, board, {"from", "to", "red", "ir", "red_lead", "gain_step"});
  const auto led = [&](const char* colour) {
    return table.find(colour).value_or(table["from"].as_text(colour));
  };
  const IntervalPlethSetup setup{parse_interval(check, led("red")), parse_interval(check, led("ir")),
                                 check.positive_or("red_lead", "s", 0),
                                 check.positive_or("gain_step", "%", 0) / 100};
  return {.measurements = pleth_measurements(),
          .start =
              [setup](const Conditions& conditions) {
                return std::make_unique<IntervalPleth>(setup, conditions);
              },
          .diagnose = diagnose_pleth};
}

}  // namespace oxirig
