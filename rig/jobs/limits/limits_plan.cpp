#include "rig/jobs/limits/limits_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "fixtures/virtual/virtual_bench.h"
#include "rig/base/files.h"
#include "rig/jobs/coverage/coverage.h"
#include "rig/settings/toml_text.h"

namespace oxirig {
namespace {

constexpr size_t kBoardsForEachFault = 10;

/// Runs `work` with each drawn limit changed by `change`, in every step that has it.
Coverage with_limits(Job& job, const DrawnLimits& drawn,
                     const std::function<void(const DrawnLimit&, Limit&)>& change,
                     const std::function<Coverage()>& work) {
  const std::vector<Step> steps = job.plan.steps;
  for (const DrawnLimit& limit : drawn.limits) {
    for (Step& step : job.plan.steps) {
      if (std::ranges::count(limit.old.steps, step.name) > 0) change(limit, step.limits.at(limit.old.name));
    }
  }
  Coverage coverage = work();
  job.plan.steps = steps;
  return coverage;
}

size_t passes_in(const std::vector<Trial>& trials) {
  return std::ranges::count(trials, Outcome::pass, &Trial::outcome);
}

void try_faults(const Toolkit& toolkit, Job& job, const AbortFlag& abort, DrawnLimits& drawn) {
  std::vector<Fault> faults = fault_catalogue(*toolkit.families, job.board);
  std::erase_if(faults, [](const Fault& fault) { return fault.in_rig; });
  const auto trial = [&](size_t good, size_t repeats) {
    return [&, good, repeats] { return measure_coverage(toolkit, job, good, faults, repeats, 1, abort); };
  };
  // Only a fault that no other limit catches can depend on these.
  const Coverage unlimited = with_limits(
      job, drawn, [](const DrawnLimit&, Limit& limit) { limit = {}; }, trial(0, 2));
  drawn.faults_tried = faults.size();
  faults.clear();
  for (const FaultTrials& entry : unlimited.faults) {
    if (entry.escape() != nullptr) faults.push_back(entry.fault);
  }
  const auto redrawn = [](const DrawnLimit& from, Limit& limit) {
    limit = {.min = from.bounds.low, .max = from.bounds.high};
  };
  const Coverage after = with_limits(job, drawn, redrawn, trial(kBoardsForEachFault, kBoardsForEachFault));
  const Coverage before = trial(kBoardsForEachFault, kBoardsForEachFault)();
  const bool is_like_the_lot = 2 * passes_in(after.good) > after.good.size();
  for (size_t i = 0; i < after.faults.size(); ++i) {
    const size_t passes = passes_in(after.faults[i].trials);
    if (passes > 0 || !is_like_the_lot)
      drawn.let_through.push_back({after.faults[i].fault.name, after.faults[i].fault.description, passes,
                                   passes_in(before.faults[i].trials), kBoardsForEachFault});
  }
  if (!is_like_the_lot)
    drawn.warnings.emplace_back(
        "Good virtual boards fail the new limits, as the lot lies elsewhere. So every fault that only these "
        "limits can catch is listed as one that may pass.");
}

}  // namespace

std::string drawn_plan_text(const DrawnLimits& drawn, const Job& job, const std::string& named,
                            const std::filesystem::path& file) {
  const std::string& source = job.plan.document.sources.front().path;
  const std::string extended =
      is_shipped_file(source) && !std::filesystem::is_regular_file(named)
          ? named
          : std::filesystem::proximate(source, std::filesystem::absolute(file).parent_path()).string();
  std::string text = fmt::format(
      "{} from {} {}boards, tested from {} to {}.\nformat = 1\nname = {}\nextends = {}\n\n[limits]\n",
      kDrawnPlanMark, drawn.boards_used, drawn.lot.simulated ? "SIMULATED " : "",
      printable(drawn.lot.first_utc.substr(0, 10)), printable(drawn.lot.last_utc.substr(0, 10)),
      toml_text(file.stem().string()), toml_text(extended));
  for (const DrawnLimit& limit : drawn.limits) {
    std::vector<std::string> parts;
    const Bounds& bounds = limit.bounds;
    for (const auto& [key, value] : {std::pair{"min", bounds.low},
                                     {"marginal_min", bounds.marginal_low},
                                     {"marginal_max", bounds.marginal_high},
                                     {"max", bounds.high}}) {
      if (value) parts.push_back(fmt::format("{} = {:.12g}", key, *value));
    }
    text += fmt::format("{} = {{ {} }}\n", limit.old.name, join(parts));
  }
  return text;
}

void find_faults_let_through(const Toolkit& toolkit, Job& job, const AbortFlag& abort, DrawnLimits& drawn) {
  try {
    try_faults(toolkit, job, abort, drawn);
  } catch (const InputError& error) {
    drawn.faults_tried = 0;
    drawn.warnings.push_back(fmt::format("No fault could be tried against the new limits: {}", error.what()));
  }
}

}  // namespace oxirig
