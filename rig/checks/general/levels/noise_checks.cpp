// The noise on a signal, as an SNR or as a dynamic range.
#include <array>
#include <numbers>
#include <numeric>

#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/levels/signal_source.h"

namespace oxirig {
namespace {

/// A sixth difference leaves next to nothing of a pulse, even at 30 samples a beat.
constexpr std::array<double, 7> kSixthDifference = {1, -6, 15, -20, 15, -6, 1};
/// It multiplies the power of white noise by C(12, 6), and C(24, 12) / C(12, 6)^2 of its outputs are worth
/// one.
constexpr double kDifferenceGain = 924;
constexpr double kDifferencesPerFreedom = 3.17;
constexpr double kEnoughDifferences = 90;

struct NoiseSetup {
  enum class Signal : uint8_t { swing, mean, fixed };
  SourceSetup source;
  Signal signal = Signal::fixed;
  double fixed = 0;
};

class NoiseGauge : public Gauge {
 public:
  NoiseGauge(const NoiseSetup& setup, const Conditions& conditions)
      : setup_(setup), source_(setup.source, conditions, conditions.settled_s()) {
    const Finger finger = conditions.settled_stimulus().value_or(Finger());
    if (setup.signal == NoiseSetup::Signal::swing) beat_s_ = 60 / finger.pulse_rate_bpm.value_or(40);
  }

  void feed(const Signals& signals) override {
    for (const auto& [time_s, value] : source_.feed(signals)) {
      if (values_.count == 0) first_s_ = time_s;
      last_s_ = time_s;
      values_.add(value);
      std::shift_left(last_.begin(), last_.end(), 1);
      last_.back() = value;
      if (values_.count < static_cast<double>(last_.size())) continue;
      const double difference = std::inner_product(last_.begin(), last_.end(), kSixthDifference.begin(), 0.0);
      power_.add(difference * difference / kDifferenceGain);
    }
  }

  std::vector<Reading> readings() const override {
    if (power_.count < kEnoughDifferences / 3 || last_s_ - first_s_ < beat_s_)
      return std::vector(2, source_.silence());
    const double doubt = std::sqrt(kDifferencesPerFreedom / (2 * power_.count));
    Reading noise = Reading::of(std::sqrt(power_.mean), std::sqrt(power_.mean) * doubt);
    Reading ratio = Reading::of(20 * std::log10(signal() / noise.value), 20 / std::numbers::ln10 * doubt);
    noise.wants_more = ratio.wants_more = power_.count < kEnoughDifferences;
    if (values_.min == values_.max) ratio = Reading::missing("the signal never changes, so it may be stuck");
    return {noise, ratio};
  }

 private:
  double signal() const {
    if (setup_.signal == NoiseSetup::Signal::swing) return values_.max - values_.min;
    return setup_.signal == NoiseSetup::Signal::mean ? std::abs(values_.mean) : setup_.fixed;
  }

  NoiseSetup setup_;
  SignalSource source_;
  double beat_s_ = 0;
  double first_s_ = 0;
  double last_s_ = 0;
  std::array<double, kSixthDifference.size()> last_{};
  RunningMean values_;
  RunningMean power_;
};

CheckRecipe noise_recipe(CheckTable& check, const NoiseSetup& setup, const char* ratio) {
  check.declare(setup.source.with_unit("noise"), {setup.source.unit});
  check.declare(ratio, {"dB"});
  return check.recipe<NoiseGauge>(setup);
}

}  // namespace

CheckRecipe snr_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, source_keys({"signal", "signal_rms"}));
  NoiseSetup setup{parse_source(check, table)};
  if (table.has("signal") && table.has("signal_rms"))
    table.refuse("give 'signal' or 'signal_rms', not both.");
  if (table.has("signal_rms")) {
    setup.fixed = check.positive(table["signal_rms"], setup.source.unit);
  } else {
    const bool mean = table.has("signal") && table["signal"].choice({"swing", "mean"}) == "mean";
    setup.signal = mean ? NoiseSetup::Signal::mean : NoiseSetup::Signal::swing;
  }
  return noise_recipe(check, setup, "snr_db");
}

CheckRecipe dynamic_range_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, source_keys({"full_scale"}));
  NoiseSetup setup{parse_source(check, table)};
  setup.fixed = check.positive(table["full_scale"], setup.source.unit);
  return noise_recipe(check, setup, "dynamic_range_db");
}

}  // namespace oxirig
