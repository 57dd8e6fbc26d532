#include "rig/station/levelling.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace oxirig {
namespace {

constexpr int kLevellingRounds = 12;

/// The inner window, where a limit has a marginal one.
std::optional<Range> count_window(const Step& step, const std::string& colour) {
  const auto bounds = [&](const char* end) {
    const auto limit = step.limits.find(colour + end);
    return (limit == step.limits.end() ? std::nullopt : resolve_limit(limit->second, std::nullopt, 0))
        .value_or(Bounds());
  };
  const Bounds least = bounds("_count_min");
  const Bounds most = bounds("_count_max");
  if (!least.low || !most.high) return std::nullopt;
  const Range window{least.marginal_low.value_or(*least.low), most.marginal_high.value_or(*most.high)};
  return window.min + window.max > 0 ? std::optional(window) : std::nullopt;
}

/// The logarithm of the counts' middle over the window's; nothing if the board gave no counts.
std::optional<double> count_error(const StepRecord& seen, const std::string& colour, const Range& window) {
  const Measurement* least = seen.find(colour + "_count_min");
  const Measurement* most = seen.find(colour + "_count_max");
  if (least == nullptr || most == nullptr || !least->value || !most->value || *most->value <= 0)
    return std::nullopt;
  return std::log((*least->value + *most->value) / (window.min + window.max));
}

/// A secant search, in logarithms, where counts are close to a straight line.
class LevelSearch {
 public:
  double next(double level, std::optional<double> error) {
    if (!error) return 2 * level;  // a counter that overflows is waiting for more light
    const double moved = last_ ? std::log(level / last_->first) : 0;
    const double slope = std::abs(moved) > 0.01 ? (*error - last_->second) / moved : 0;
    if (std::abs(slope) > 0.2) slope_ = slope;  // anything flatter is a clipped count
    last_ = {level, *error};
    return level * std::exp(std::clamp(-*error / slope_, -std::numbers::ln2, std::numbers::ln2));
  }

 private:
  double slope_ = -1;  ///< of a count that is a time; one that is a voltage shows itself in the first round
  std::optional<std::pair<double, double>> last_;
};

/// How well a step fills the count windows; negative for one that cannot be levelled on.
double levelling_swing(const Step& step) {
  const Finger& finger = step.stimulus;
  const bool usable = count_window(step, "red") && count_window(step, "ir") && finger.present &&
                      !finger.ramp && finger.transmission_pct == 100 && finger.ambient_pct == 0 &&
                      finger.mains_pct == 0 && finger.motion_pct == 0;
  return usable ? finger.perfusion_pct.value_or(0) * (1 + finger.ratio.value_or(0)) : -1;
}

std::map<std::string, double> counts_in(const StepRecord& seen) {
  std::map<std::string, double> counts;
  for (const char* name : {"red_count_min", "red_count_max", "ir_count_min", "ir_count_max"}) {
    if (const Measurement* count = seen.find(name); count != nullptr && count->value)
      counts[name] = *count->value;
  }
  return counts;
}

}  // namespace

const Step& levelling_step(const Plan& plan) {
  const auto best = std::ranges::max_element(plan.steps, {}, levelling_swing);
  if (best == plan.steps.end() || levelling_swing(*best) < 0) {
    plan.document.root.refuse(
        "there is nothing to level to. A step with a plain finger needs limits on red_count_min, "
        "red_count_max, "
        "ir_count_min and ir_count_max.");
  }
  return *best;
}

bool can_be_levelled(const Plan& plan) {
  return std::ranges::any_of(plan.steps, [](const Step& step) { return levelling_swing(step) >= 0; });
}

std::map<std::string, double> find_levels(Session& session, LevelledStimulus& stimulus, const Step& step) {
  const Range red_window = count_window(step, "red").value();
  const Range ir_window = count_window(step, "ir").value();
  const auto centred = [](std::optional<double> error, const Range& window) {
    return error && std::abs(*error) < 0.1 * (window.max - window.min) / (window.max + window.min);
  };
  Step probe = step;
  probe.limits.clear();
  probe.retries = 0;
  probe.duration_s = std::max({0.5, step.duration_s, 1.5 * 60 / step.stimulus.pulse_rate_bpm.value_or(40)});

  LevelSearch red_search;
  LevelSearch ir_search;
  for (int round = 1;; ++round) {
    probe.name = fmt::format("round {}", round);
    const StepRecord seen = session.run_step(probe);
    auto red = count_error(seen, "red", red_window);
    auto ir = count_error(seen, "ir", ir_window);
    if (!stimulus.scale().separate) red = ir = red && ir ? std::optional((*red + *ir) / 2) : std::nullopt;
    if (centred(red, red_window) && centred(ir, ir_window)) return counts_in(seen);

    const Levels before = stimulus.levels();
    stimulus.try_levels({red_search.next(before.red, red), ir_search.next(before.ir, ir)});
    const bool stuck = (stimulus.levels().red == before.red && !centred(red, red_window)) ||
                       (stimulus.levels().ir == before.ir && !centred(ir, ir_window));
    if (!stuck && round < kLevellingRounds) continue;
    const auto off = [](std::optional<double> error) {
      return error ? fmt::format("{:+.1f} %", 100 * std::expm1(*error)) : "missing";
    };
    throw RigError(fmt::format(
        "The counts cannot be centred: at red {1:.4g} {0} and IR {2:.4g} {0}, red is {3} and IR {4}. "
        "Move the stimulus nearer to the sensor, or further away.",
        stimulus.scale().unit, before.red, before.ir, off(red), off(ir)));
  }
}

}  // namespace oxirig
