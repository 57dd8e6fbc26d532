#include "rig/checks/light_to_time/level_causes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "rig/checks/judge.h"
#include "rig/checks/uart/noise_words.h"
#include "rig/signal/pleth/filters.h"

namespace oxirig {
namespace {

/// What sound parts and the measurement leave open, as shares.
constexpr double kLevelDoubt = 0.045;
constexpr double kPerfusionDoubt = 0.04;
/// In chi-square. A cause that fits within this of the best is named with it.
constexpr double kAsGoodWithin = 3;
constexpr double kNoFitBeyond = 30;

struct ColourCounts {
  ColourCounts(const StepRecord& step, const std::string& colour) {
    const Symptoms is(step);
    least = is.value(colour + "_count_min");
    most = is.value(colour + "_count_max");
    broken = is.broken(colour + "_count_min") || is.broken(colour + "_count_max");
    if (const Measurement* window = step.find(colour + "_count_min");
        window != nullptr && window->low && window->high)
      nominal = (*window->low + *window->high) / 2;
    const auto series = std::ranges::find(step.series, colour, &Series::name);
    if (series == step.series.end() || series->values.size() < 9) return;
    const std::vector<double>& values = series->values;
    const ptrdiff_t third = std::ssize(values) / 3;
    usual = quantile(values, 0.7);
    first_third = quantile({values.begin(), values.begin() + third}, 0.7);
    last_third = quantile({values.end() - third, values.end()}, 0.7);
  }

  double typical() const { return std::isnan(usual) ? (least + most) / 2 : usual; }
  double excess() const { return std::isnan(nominal) ? 0 : typical() / nominal - 1; }

  double least = NAN;
  double most = NAN;
  double nominal = NAN;
  double usual = NAN;
  double first_third = NAN;
  double last_third = NAN;
  bool broken = false;
};

/// Each against a good board's: the light in each slot, and the pulse in it.
struct Predicted {
  double red = 1;
  double ir = 1;
  double red_pulse = 1;
  double ir_pulse = 1;
};

struct Hypothesis {
  const char* id;
  std::string says;
  std::function<Predicted(double size)> predict;
  double least_size;
  double most_size;
  double unlikeliness = 0;  ///< added to its chi-square
  double misfit = INFINITY;
};

/// `balance` is a good board's red light over its infrared, and `ratio` the stimulus's R.
std::vector<Hypothesis> hypotheses(const ColourCounts& red, const ColourCounts& ir, double balance,
                                   double ratio) {
  const auto led = [](const char* colour, double excess) {
    return fmt::format("the {0} LED is too {1}: check it, its resistor and its driver", colour,
                       excess > 0 ? "dim" : "bright");
  };
  const auto stays_lit = [](const char* colour, const char* other) {
    return fmt::format(
        "the {0} LED stays lit in the {1} slot: check the {0} LED's driver for a short or a leak", colour,
        other);
  };
  const auto mixed = [=](double red_in_ir, double ir_in_red) {
    const double in_red = 1 + ir_in_red / balance;
    const double in_ir = 1 + red_in_ir * balance;
    return Predicted{in_red, in_ir, (1 + ir_in_red / balance / ratio) / in_red,
                     (1 + red_in_ir * balance * ratio) / in_ir};
  };
  const auto steady = [](double in_red, double in_ir) {
    return Predicted{1 + in_red, 1 + in_ir, 1 / (1 + in_red), 1 / (1 + in_ir)};
  };
  return {{"front-end",
           red.excess() + ir.excess() > 0
               ? "the capacitor is too large, the input threshold too low or the supply too high, or dirt or "
                 "a weak photodiode takes light from both"
               : "the capacitor is too small or not fully charged, the input threshold too high or the "
                 "supply too low, or both LEDs are too bright",
           [](double gain) {
             return Predicted{gain, gain};
           },
           0.1, 1000},
          {"red-led", led("red", red.excess()),
           [](double gain) {
             return Predicted{gain, 1};
           },
           0.1, 30},
          {"ir-led", led("infrared", ir.excess()),
           [](double gain) {
             return Predicted{1, gain};
           },
           0.1, 30},
          {"leakage",
           "a steady current drains the capacitor: check for flux or a leaky part across it, and for room "
           "light that reaches the photodiode",
           [=](double added) { return steady(added / balance, added); }, 0.03, 300},
          {"optics", "red light reaches the photodiode round the finger: check the barrier between them",
           [=](double added) { return steady(added, 0); }, 0.03, 30, 1},
          {"optics", "infrared light reaches the photodiode round the finger: check the barrier between them",
           [=](double added) { return steady(0, added); }, 0.03, 30, 1},
          {"red-stays-lit", stays_lit("red", "infrared"), [=](double share) { return mixed(share, 0); }, 0.05,
           0.95, 1},
          {"red-stays-lit", stays_lit("red", "infrared"), [=](double share) { return mixed(share, 0); }, 0.95,
           1.05, -3},
          {"ir-stays-lit", stays_lit("infrared", "red"), [=](double share) { return mixed(0, share); }, 0.05,
           0.95, 1},
          {"ir-stays-lit", stays_lit("infrared", "red"), [=](double share) { return mixed(0, share); }, 0.95,
           1.05, -3},
          {"leds-bridged", "both LEDs light in both slots: check for a bridge between their drivers",
           [=](double share) { return mixed(share, share); }, 0.05, 1.05, 1},
          {"leds-swapped", "the red and infrared LEDs are on each other's pins",
           [=](double gain) {
             return Predicted{gain / balance, gain * balance, 1 / ratio, ratio};
           },
           0.95, 1.05, -1}};
}

void fit(Hypothesis& hypothesis, const Symptoms& is, const ColourCounts& red, const ColourCounts& ir,
         double ratio_doubt) {
  constexpr int kSizes = 400;
  const auto term = [](double difference, double doubt) {
    return std::isnan(difference) ? 0 : std::pow(difference / doubt, 2);
  };
  for (int i = 0; i <= kSizes; ++i) {
    const Predicted light =
        hypothesis.predict(hypothesis.least_size * std::pow(hypothesis.most_size / hypothesis.least_size,
                                                            static_cast<double>(i) / kSizes));
    const double misfit =
        term(std::log(light.red * (1 + red.excess())), kLevelDoubt) +
        term(std::log(light.ir * (1 + ir.excess())), kLevelDoubt) +
        term(is.value("ratio") - is.expected("ratio") * light.red_pulse / light.ir_pulse, ratio_doubt) +
        term(is.value("ir_perfusion_pct") / is.expected("ir_perfusion_pct") / light.ir_pulse - 1,
             kPerfusionDoubt);
    hypothesis.misfit = std::min(hypothesis.misfit, misfit + hypothesis.unlikeliness);
  }
}

LevelCause steady_cause(const StepRecord& step, const ColourCounts& red, const ColourCounts& ir) {
  const Symptoms is(step);
  const double asked = is.expected("ratio");
  const double balance = ir.nominal / red.nominal;
  std::vector<Hypothesis> causes =
      hypotheses(red, ir, std::isnan(balance) ? 1 : balance, std::isnan(asked) ? 1 : asked);
  const Measurement* ratio = step.find("ratio");
  const double ratio_doubt = std::hypot(0.012, ratio != nullptr ? ratio->uncertainty.value_or(0) : 0);
  for (Hypothesis& cause : causes) fit(cause, is, red, ir, ratio_doubt);
  std::ranges::stable_sort(causes, {}, &Hypothesis::misfit);
  const Hypothesis& best = causes.front();
  std::string text = fmt::format("Red counts are off by {:+.0f} % and infrared by {:+.0f} %",
                                 100 * red.excess(), 100 * ir.excess());
  if (!std::isnan(is.value("ratio") - asked))
    text += fmt::format(", and R is {:.2f} for {:.2f}", is.value("ratio"), asked);
  text += (best.misfit > kNoFitBeyond ? ". No one cause explains all of that; the nearest is that "
                                      : ". Most likely ") +
          best.says + ".";
  const auto other =
      std::ranges::find_if(causes, [&](const Hypothesis& cause) { return cause.says != best.says; });
  if (other->misfit < best.misfit + kAsGoodWithin)
    text += fmt::format(" It fits nearly as well that {}.", other->says);
  if (std::string_view(best.id) == "front-end")
    text += " If a known good board does the same, level the stimulus again.";
  return {{std::string_view(best.id) == "leds-swapped" ? 28 : 30, {best.id, text}},
          best.misfit <= kNoFitBeyond && std::string_view(best.id) != "front-end" &&
              !std::string_view(best.id).ends_with("-led")};
}

/// Nothing where the counts move no more than the pulse and its noise make them.
std::optional<LevelCause> unsteady_cause(const StepRecord& step, const ColourCounts& red,
                                         const ColourCounts& ir) {
  const Symptoms is(step);
  const double by_pulse = std::fmax(0.04, is.expected("red_perfusion_pct") / 100);
  const auto moves = [&](const ColourCounts& counts) {
    return counts.most > (1.05 + by_pulse) * counts.least;
  };
  if (!moves(red) && !moves(ir)) return std::nullopt;
  const ColourCounts& counts = moves(red) ? red : ir;
  const bool both = moves(red) && moves(ir);
  const char* colour = both ? "both colours" : moves(red) ? "red alone" : "infrared alone";
  const double shift = counts.last_third / counts.first_third - 1;
  if (std::abs(shift) > 0.04) {
    return {
        {{30,
          {both         ? "front-end"
           : moves(red) ? "red-led"
                        : "ir-led",
           fmt::format("In {}, the counts shift by {:+.0f} % during the test. Check {}, for a part that "
                       "warms up or a joint that gives way.",
                       colour, 100 * shift,
                       both ? "the supply, the capacitor and the photodiode" : "that LED and its driver")}},
         true}};
  }
  if (is.value("red_noise_pct") + is.value("ir_noise_pct") > 0 &&
      step.find("red_noise_pct")->note.starts_with(kToneNote))
    return {{{41, {"count-spike", "The interference takes counts out of their window."}}}};
  const bool dims = counts.most / counts.typical() > counts.typical() / counts.least;
  const char* advice = both ? (dims ? "Check the photodiode's joints, and the LEDs' supply for dips."
                                    : "Check the capacitor's joints, and for interference or flashes of "
                                      "light at the photodiode.")
                            : (dims ? "Its light drops out: check that LED's joints and its driver."
                                    : "Check for interference in that slot, and the other LED's driver.");
  return {
      {{31,
        {"intermittent", fmt::format("In {}, the counts are usually near {:.0f}, but at times {:.0f}. {}",
                                     colour, counts.typical(), dims ? counts.most : counts.least, advice)}},
       true}};
}

}  // namespace

std::optional<LevelCause> level_cause(const StepRecord& step) {
  const ColourCounts red(step, "red");
  const ColourCounts ir(step, "ir");
  if (!red.broken && !ir.broken) return std::nullopt;
  const bool far_off = std::max(std::abs(red.excess()), std::abs(ir.excess())) > 0.6;
  if (auto unsteady = far_off ? std::nullopt : unsteady_cause(step, red, ir)) return unsteady;
  return steady_cause(step, red, ir);
}

}  // namespace oxirig
