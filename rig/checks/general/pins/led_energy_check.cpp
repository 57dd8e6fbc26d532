// What the LEDs take from the supply: their measured time on, at their stated current and voltage.
#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/pins/pin_checks.h"
#include "rig/checks/general/pins/pin_edges.h"

namespace oxirig {
namespace {

struct LedEnergySetup {
  std::vector<std::string> pins;
  std::vector<double> watts;  ///< of each LED while it is on
  std::optional<size_t> reading_field;
};

class LedEnergyGauge : public Gauge {
 public:
  LedEnergyGauge(const LedEnergySetup& setup, const Conditions& conditions)
      : setup_(setup), conditions_(conditions) {}

  void feed(const Signals& signals) override {
    for (const Frame& frame : signals.frames) {
      const FieldValue* value = setup_.reading_field ? frame.find(*setup_.reading_field) : nullptr;
      if (value != nullptr && value->valid && frame.time_s >= conditions_.settled_s())
        reading_times_.add(frame.time_s);
    }
    if (signals.logic == nullptr) return;
    const auto settled =
        static_cast<uint64_t>(std::max(0.0, conditions_.settled_s() / conditions_.sample_s()));
    const uint64_t begin = std::max(signals.logic->begin, settled);
    if (begin >= signals.logic->end) return;
    watched_s_ += static_cast<double>(signals.logic->end - begin) * conditions_.sample_s();
    for (size_t led = 0; led < setup_.pins.size(); ++led) {
      const double on_s = seconds_on(signals.logic->traces[conditions_.digital.at(setup_.pins[led])], begin,
                                     signals.logic->end);
      on_s_ += on_s;
      joules_ += on_s * setup_.watts[led];
    }
  }

  std::vector<Reading> readings() const override {
    if (pulses_ == 0) return std::vector(4, Reading::missing("the LEDs never light"));
    // The watch can end anywhere in a cycle, and each pulse is known to a fraction of a sample.
    const double doubt =
        std::hypot(0.5 / pulses_, kEdgePairSamples * conditions_.sample_s() * std::sqrt(pulses_) / on_s_);
    const auto about = [&](double value) { return Reading::of(value, value * doubt); };
    const double watts = joules_ / watched_s_;
    Reading per_reading = Reading::not_applicable("no readings reach the rig");
    if (setup_.reading_field && conditions_.uart != UartSource::none) {
      const RunningMean& times = reading_times_;
      per_reading = times.max > times.min ? about(1e3 * watts * (times.max - times.min) / (times.count - 1))
                                          : Reading::missing("the board has not given two readings");
      if (times.max > times.min)
        per_reading.uncertainty +=
            per_reading.value * conditions_.uart_latency_s / (times.max - times.min) / std::sqrt(12);
    }
    return {about(100 * on_s_ / watched_s_), about(1e3 * watts), about(1e6 * joules_ / pulses_), per_reading};
  }

 private:
  double seconds_on(const Trace& trace, uint64_t begin, uint64_t end) {
    uint64_t samples = 0;
    uint64_t since = begin;
    bool on = trace.initial;
    for (const uint64_t edge : trace.edges) {
      const uint64_t index = std::max(edge, begin);
      samples += on ? index - since : 0;
      on = !on;
      if (on && edge >= begin) ++pulses_;
      since = index;
    }
    return static_cast<double>(samples + (on ? end - since : 0)) * conditions_.sample_s();
  }

  LedEnergySetup setup_;
  const Conditions& conditions_;
  double watched_s_ = 0;
  double on_s_ = 0;
  double joules_ = 0;
  double pulses_ = 0;
  RunningMean reading_times_;
};

}  // namespace

CheckRecipe led_energy_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"pins", "current", "supply"});
  LedEnergySetup setup{check.digital_pins(table["pins"])};
  const std::vector<Setting> currents = table["current"].items();
  if (currents.size() != 1 && currents.size() != setup.pins.size())
    table["current"].refuse("give one current, or one for each pin.");
  for (size_t led = 0; led < setup.pins.size(); ++led) {
    setup.watts.push_back(check.positive(currents[led % currents.size()], "A") *
                          check.positive(table["supply"], "V"));
  }
  if (board.uart) setup.reading_field = board.uart->field("spo2");
  check.declare("duty_pct", {"%"});
  check.declare("power_mw", {"mW"});
  check.declare("per_pulse_uj", {"uJ"});
  check.declare("per_reading_mj", {"mJ"});
  return check.recipe<LedEnergyGauge>(setup);
}

}  // namespace oxirig
