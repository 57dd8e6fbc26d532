#include "rig/sequencer/sweep_verdict.h"

#include <algorithm>

#include "rig/checks/analysis.h"
#include "rig/checks/judge.h"

namespace oxirig {

StepRecord judge_sweep(const Job& job, const Step& last, std::span<const SweptStep> points) {
  Findings findings;
  const auto limited = [&](const auto& measurement) { return last.sweep_limits.contains(measurement.first); };
  for (const CheckRecipe& recipe : job.checks) {
    if (recipe.across && points.size() == last.sweep->count &&
        std::ranges::any_of(recipe.measurements, limited))
      recipe.across(points, findings);
  }
  StepRecord record = judge(findings, last.sweep_limits, catalogue_of(job.checks), {}).step;
  record.name = last.sweep->step;
  record.start_s = points.back().step.start_s + points.back().step.seconds;
  if (points.size() != last.sweep->count) record.note = "only a part of the sweep was run";
  return record;
}

}  // namespace oxirig
