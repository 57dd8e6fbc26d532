// The size of one frequency in a signal: a point of a frequency response, a carrier, or mains flicker.
#include <fmt/core.h>

#include <numbers>

#include "rig/base/text.h"
#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/levels/signal_source.h"

namespace oxirig {
namespace {

struct ToneSetup {
  SourceSetup source;
  SourceSetup level;    ///< the steady part that the tone is held against
  std::string follows;  ///< "sine" or "mains"; empty for a fixed frequency
  double frequency_hz = 0;
  bool red = false;
};

/// The least-squares fit of a + b cos + c sin to evenly spaced values.
class SineFit {
 public:
  void add(double phase, double value) {
    if (n_ == 0) origin_ = value;
    const double y = value - origin_;
    const double c = std::cos(phase);
    const double s = std::sin(phase);
    ++n_;
    c_ += c;
    s_ += s;
    y_ += y;
    cc_ += c * c;
    cs_ += c * s;
    yc_ += y * c;
    ys_ += y * s;
    yy_ += y * y;
  }

  double count() const { return n_; }

  /// The amplitude, and the variance that the residuals put on it.
  std::pair<double, double> solve() const {
    const double cc = cc_ - c_ * c_ / n_;
    const double ss = n_ - cc_ - s_ * s_ / n_;
    const double cs = cs_ - c_ * s_ / n_;
    const double yc = yc_ - y_ * c_ / n_;
    const double ys = ys_ - y_ * s_ / n_;
    const double b = (yc * ss - ys * cs) / (cc * ss - cs * cs);
    const double c = (ys * cc - yc * cs) / (cc * ss - cs * cs);
    const double residual = std::max(0.0, yy_ - y_ * y_ / n_ - b * yc - c * ys);
    return {std::hypot(b, c), residual / (n_ - 3) * 2 / n_};
  }

 private:
  double origin_ = 0;
  double n_ = 0, c_ = 0, s_ = 0, y_ = 0, cc_ = 0, cs_ = 0, yc_ = 0, ys_ = 0, yy_ = 0;
};

/// Fits a few cycles at a time, so that a board's clock may be a percent or two off its stated rate.
class ToneGauge : public Gauge {
 public:
  ToneGauge(const ToneSetup& setup, const Conditions& conditions)
      : setup_(setup),
        finger_(conditions.settled_stimulus().value_or(Finger())),
        source_(setup.source, conditions, conditions.settled_s()),
        level_source_(setup.level, conditions, conditions.settled_s()),
        cycles_per_value_(frequency_hz() / source_.rate_hz()) {
    if (cycles_per_value_ > 0)
      block_ = std::round(std::ceil(kLeastBlock * cycles_per_value_) / cycles_per_value_);
  }

  void feed(const Signals& signals) override {
    if (block_ == 0 || cycles_per_value_ > kNearNyquist) return;
    for (const Moment& moment : level_source_.feed(signals)) level_.add(moment.value);
    for (const Moment& moment : source_.feed(signals)) {
      fit_.add(2 * std::numbers::pi * cycles_per_value_ * fit_.count(), moment.value);
      if (fit_.count() < block_) continue;
      const auto [amplitude, variance] = fit_.solve();
      amplitudes_.add(amplitude);
      variances_.add(variance);
      fit_ = {};
    }
  }

  std::vector<Reading> readings() const override {
    if (block_ == 0) return std::vector(3, Reading::not_applicable("the stimulus has no " + setup_.follows));
    if (cycles_per_value_ > kNearNyquist) {
      return std::vector(3, Reading::unresolved(fmt::format("{:g} values a second are too few for {:g} Hz",
                                                            source_.rate_hz(), frequency_hz())));
    }
    if (amplitudes_.count == 0) return std::vector(3, source_.silence());
    const Reading amplitude =
        Reading::of(amplitudes_.mean,
                    std::max(amplitudes_.standard_error(), std::sqrt(variances_.mean / variances_.count)));
    if (level_.mean <= 0) return {amplitude, no_level(), no_level()};
    return {amplitude,
            Reading::of(100 * amplitude.value / level_.mean, 100 * amplitude.uncertainty / level_.mean),
            gain(amplitude)};
  }

 private:
  static constexpr double kLeastBlock = 12;
  static constexpr double kNearNyquist = 0.45;

  static Reading no_level() { return Reading::missing("the signal has no steady part above 0"); }

  double frequency_hz() const {
    if (setup_.follows == "sine") return finger_.sine ? finger_.pulse_rate_bpm.value_or(0) / 60 : 0;
    if (setup_.follows == "mains") return finger_.mains_pct > 0 ? 2 * finger_.mains_hz : 0;
    return setup_.frequency_hz;
  }

  /// Light that swings from 1 down to 1 - P has an amplitude of P / (2 - P) of its mean.
  Reading gain(const Reading& amplitude) const {
    const double depth =
        finger_.perfusion_pct.value_or(0) / 100 * (setup_.red ? finger_.ratio.value_or(0) : 1);
    if (setup_.follows != "sine" || depth <= 0)
      return Reading::not_applicable("the depth of the tone in the stimulus is not known");
    if (amplitude.value == 0) return Reading::missing("the signal never changes");
    return Reading::of(20 * std::log10(amplitude.value / level_.mean * (2 - depth) / depth),
                       20 / std::numbers::ln10 * amplitude.uncertainty / amplitude.value);
  }

  ToneSetup setup_;
  Finger finger_;
  SignalSource source_;
  SignalSource level_source_;
  double cycles_per_value_;
  double block_ = 0;  ///< values in a whole number of cycles; 0 where there is no tone to look for
  SineFit fit_;
  RunningMean amplitudes_;
  RunningMean variances_;
  RunningMean level_;
};

}  // namespace

CheckRecipe tone_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, source_keys({"rate", "frequency", "level", "colour"}));
  ToneSetup setup{.source = parse_source(check, table), .follows = "sine"};
  if (setup.source.kind != SourceSetup::Kind::analog && setup.source.rate_hz == 0) {
    table.refuse("a tone needs evenly spaced values. Give an analog 'pin', or a 'field' and its 'rate'.");
  }
  setup.level = table.has("level") ? parse_source(check, table["level"].only(source_keys({}))) : setup.source;
  setup.red = table.has("colour") && table["colour"].choice({"red", "ir"}) == "red";
  if (const auto frequency = table.find("frequency")) {
    const std::string word = frequency->is_text() ? lower(trim(frequency->text())) : "";
    setup.follows = word == "sine" || word == "mains" ? word : "";
    if (setup.follows.empty()) setup.frequency_hz = check.positive(*frequency, "Hz");
  }
  check.declare(setup.source.with_unit("amplitude"), {setup.source.unit});
  check.declare("ripple_pct", {"%"});
  check.declare("gain_db", {"dB"});
  return check.recipe<ToneGauge>(setup);
}

}  // namespace oxirig
