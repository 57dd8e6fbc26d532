// Frequency, duty, width and period of one pin: a carrier, an LED, a strobe or a supply switch.
#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/pins/pin_checks.h"
#include "rig/checks/general/pins/pin_edges.h"

namespace oxirig {
namespace {

struct PulsesSetup {
  std::string pin;
  double grid_s = 0;  ///< where pulses may be left out: the period of the slots that they keep to
};

/// Means are taken once the step has settled, and extremes throughout.
class PulsesGauge : public Gauge {
 public:
  PulsesGauge(const PulsesSetup& setup, const Conditions& conditions)
      : conditions_(conditions),
        place_(conditions.digital.at(setup.pin)),
        sample_s_(conditions.sample_s()),
        settled_s_(conditions.settled_s()),
        grid_(setup.grid_s / sample_s_),
        no_pulse_("pin '" + setup.pin + "' has no whole pulse") {}

  void feed(const Signals& signals) override {
    if (signals.logic == nullptr) return;
    if (!begin_) begin_ = static_cast<double>(signals.logic->begin);
    end_ = static_cast<double>(signals.logic->end);
    const Trace& trace = signals.logic->traces[place_];
    active_ = trace.initial;
    for (const uint64_t index : trace.edges) {
      active_ = !active_;
      if (active_) {
        rise(static_cast<double>(index));
      } else if (rise_) {
        width_ = static_cast<double>(index) - *rise_;
        width_extremes_.add(*rise_ * sample_s_, width_);
      }
    }
  }

  std::vector<Reading> readings() const override {
    const Reading width = mean_microseconds(widths_, conditions_, no_pulse_);
    const Reading skipped =
        slots_ > 0 ? Reading::of(100 * (1 - widths_.count / (slots_ + silent_slots()))) : width;
    return {frequency(),
            duty(width),
            width,
            least_microseconds(width_extremes_, conditions_, no_pulse_),
            greatest_microseconds(with_open_pulse(), conditions_, no_pulse_),
            least_microseconds(periods_, conditions_, no_pulse_),
            greatest_microseconds(with_silent_ends(), conditions_, no_pulse_),
            grid_ > 0 ? skipped : Reading::not_applicable("the check has no 'grid'")};
  }

 private:
  void rise(double index) {
    if (rise_) {
      const double period = index - *rise_;
      const double slots = grid_ > 0 ? std::max(1.0, std::round(period / grid_)) : 1;
      periods_.add(*rise_ * sample_s_, period / slots);
      if (*rise_ * sample_s_ >= settled_s_) {
        widths_.add(width_);
        span_ += period;
        slots_ += slots;
      }
    } else {
      first_rise_ = index;
    }
    rise_ = index;
  }

  Reading frequency() const {
    if (slots_ == 0) return Reading::missing(no_pulse_);
    const double hz = slots_ / (span_ * sample_s_);
    return Reading::of(hz, hz * std::hypot(kEdgePairSamples / span_,
                                           conditions_.capture->timebase_ppm * 1e-6 / std::sqrt(3)));
  }

  Reading duty(const Reading& width) const {
    if (slots_ == 0) return width;
    const double percent = 100 * widths_.mean * widths_.count / span_;
    return Reading::of(percent, percent * width.uncertainty / width.value);
  }

  /// Before the first pulse of the settled step, and after the last.
  double silent_slots() const {
    const auto within = [&](double samples) {
      return grid_ > 0 ? std::max(0.0, std::floor(samples / grid_ - 0.25)) : 0;
    };
    return within(first_rise_ - std::max(*begin_, settled_s_ / sample_s_)) + within(end_ - *rise_);
  }

  Extremes with_open_pulse() const {
    Extremes widths = width_extremes_;
    if (active_ && rise_) widths.add(*rise_ * sample_s_, end_ - 1 - *rise_);
    return widths;
  }

  /// A pin that starts late or stops early has a period at least as long as its silence.
  Extremes with_silent_ends() const {
    Extremes periods = periods_;
    if (periods.empty() || grid_ > 0) return periods;
    periods.add(*begin_ * sample_s_, first_rise_ - *begin_);
    periods.add(*rise_ * sample_s_, end_ - 1 - *rise_);
    return periods;
  }

  const Conditions& conditions_;
  size_t place_;
  double sample_s_;
  double settled_s_;
  double grid_;  ///< this and the times below are in samples
  std::string no_pulse_;
  std::optional<double> begin_;
  std::optional<double> rise_;
  double end_ = 0;
  double first_rise_ = 0;
  double width_ = 0;
  double span_ = 0;
  double slots_ = 0;
  bool active_ = false;
  RunningMean widths_;
  Extremes width_extremes_;
  Extremes periods_;
};

}  // namespace

CheckRecipe pulses_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"pin", "grid"});
  const PulsesSetup setup{check.digital_pin(table["pin"]), check.positive_or("grid", "s", 0)};
  check.declare("frequency_hz", {"Hz"});
  check.declare("duty_pct", {"%"});
  for (const char* time : {"width_us", "width_min_us", "width_max_us", "period_min_us", "period_max_us"})
    check.declare_microseconds(time);
  check.declare("skipped_pct", {"%"});
  return check.recipe<PulsesGauge>(setup);
}

}  // namespace oxirig
