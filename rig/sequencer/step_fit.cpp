#include "rig/sequencer/step_fit.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/checks/probe_filter.h"
#include "rig/config/outside_steps.h"
#include "rig/sequencer/stimulus_history.h"

namespace oxirig {
namespace {

/// Which pins are wired is known beforehand, and the analyzer is taken to be fast enough.
Conditions foreseen_wiring(const Job& job, const Bench& bench) {
  std::optional<CaptureInfo> capture;
  if (bench.analyzer) {
    capture = {.sample_rate_hz = 24e6, .analog_rate_hz = 20e3};
    for (const auto& [role, channel] : bench.channels)
      (job.board.find_pin(role)->analog ? capture->analog_channels : capture->channels).push_back(channel);
  }
  return wiring_conditions(job.board, capture,
                           capture ? bench.channels : std::map<std::string, std::string>(),
                           bench.serial ? std::optional(bench.serial->latency_s()) : std::nullopt);
}

StepRecord foreseen_skips(const Job& job, const Step& step, const Conditions& conditions) {
  StepRecord result;
  const Findings findings = Analysis(job.board, job.checks, conditions).findings();
  for (const auto& [name, reading] : findings.readings) {
    if (reading.state == Reading::State::not_applicable && !reading.for_now && name != kProbeGlitches)
      result.measurements.push_back({.name = name, .note = reading.note});
  }
  if (!step.curve) result.measurements.push_back({.name = kCurveError, .note = kNoCurveInStep});
  if (!step.damages_memory)
    result.measurements.push_back({.name = kDamagedCurvesUsed, .note = kNoCurveInStep});
  return result;
}

}  // namespace

std::optional<StepMisfit> misfit_of(const Step& step, const Bench& bench) {
  if (!step.lacking.empty()) return {{step.lacking, "Mend its file"}};
  const bool presents = !is_outside(step) || step.table.has("stimulus");
  if (const auto reason = presents ? refusal(bench.stimulus->capabilities(), step.stimulus) : std::nullopt)
    return {{*reason, "Change the step, or the stimulus"}};
  if ((!step.commands.empty() || step.curve) && !bench.serial)
    return {{"it sends a command, and there is no serial port", "Add [serial]"}};
  if (step.power_cycle && !bench.power && !bench.reset)
    return {{"it restarts the board", "Add [power] or [reset]"}};
  if (step.damages_memory && !bench.damage_memory)
    return {{"this station cannot damage the board's memory", "Use an emulator, or make the step optional"}};
  return std::nullopt;
}

std::vector<std::string> idle_limits_of(const Step& step, const StepRecord& result) {
  std::vector<std::string> warnings;
  for (const Setting& written : step.table.table("limits").entries()) {
    const auto limit = step.limits.find(lower(written.key()));
    if (limit == step.limits.end() || (!limit->second.min && !limit->second.max && !limit->second.tolerance))
      continue;
    const Measurement* measurement = result.find(limit->first);
    if (measurement == nullptr || measurement->outcome != Outcome::skipped) continue;
    warnings.push_back(
        fmt::format("Step '{}' sets a limit on {} that cannot apply, as {}. It tests nothing there.",
                    step.sweep ? step.sweep->step : step.name, limit->first, measurement->note));
  }
  return warnings;
}

std::vector<std::string> foreseen_idle_limits(const Job& job, const Bench& bench) {
  std::vector<std::string> warnings;
  if (!bench.stimulus) return warnings;
  const Conditions wiring = foreseen_wiring(job, bench);
  StimulusHistory history;
  double time_s = 0;
  for (const Step& step : job.plan.steps) {
    if (is_outside(step) || misfit_of(step, bench)) continue;
    Conditions conditions = wiring;
    conditions.start_s = conditions.steady_s = time_s += step.timeout_s;
    history.presented(step.stimulus, time_s);
    if (step.power_cycle) history.board_started(time_s);
    if (!step.commands.empty() || step.curve) history.board_disturbed(time_s);
    history.describe(conditions);
    if ((step.sweep && step.sweep->index > 0) || !step.table.has("limits")) continue;
    std::ranges::move(idle_limits_of(step, foreseen_skips(job, step, conditions)),
                      std::back_inserter(warnings));
  }
  return warnings;
}

}  // namespace oxirig
