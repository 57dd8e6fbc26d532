#include "rig/config/step_limits.h"

#include <fmt/core.h>

#include "rig/base/text.h"
#include "rig/config/sweep.h"

namespace oxirig {
namespace {

constexpr size_t kMaxCountedPoints = 10'000;

void check_sweep_gives(const SweepInputs& inputs, const Setting& step, const Setting& written,
                       const Limits& limits) {
  const Setting sweep = step.table("sweep");
  if (!inputs.key.empty() && !sweep.has(inputs.key)) {
    written.refuse(
        fmt::format("this is measured across a sweep of '{0}'. Add sweep.{0} to the step.", inputs.key));
  }
  if (!inputs.key.empty() && sweep.entries().size() > 1) {
    written.refuse(fmt::format(
        "this needs a sweep of '{}' alone. Sweep the other keys in steps of their own.", inputs.key));
  }
  if (spread_sweep(sweep, kMaxCountedPoints).size() < inputs.least_points) {
    written.refuse(
        fmt::format("this is measured across a sweep. Sweep {} or more values.", inputs.least_points));
  }
  for (const std::string& name : inputs.measurements) {
    const auto limit = limits.find(name);
    if (limit != limits.end() && (limit->second.min || limit->second.max || limit->second.tolerance))
      continue;
    written.refuse(fmt::format(
        "this is worked out from {0}, which each point must wait for. Add a limit on {0}, however wide.",
        name));
  }
}

}  // namespace

Limits kept_common_limits(const Setting& step, const Limits& common) {
  const auto kept = step.find("common_limits");
  if (!kept || kept->is_flag()) return !kept || kept->flag() ? common : Limits();
  Limits limits;
  for (const Setting& name : kept->items()) limits.insert(*common.find(name.choice(names_of(common))));
  return limits;
}

Limits take_sweep_limits(const Setting& step, const Catalogue& catalogue, Limits& limits) {
  Limits taken;
  for (const std::string& name : names_of(limits)) {
    if (catalogue.at(name).across) taken.insert(limits.extract(name));
  }
  for (const auto& entry : taken)
    check_sweep_gives(*catalogue.at(entry.first).across, step, step["limits"][entry.first], limits);
  return taken;
}

void refuse_common_sweep_limits(const Setting& limits, const Catalogue& catalogue) {
  for (const Setting& limit : limits.entries()) {
    if (const auto known = catalogue.find(lower(limit.key()));
        known != catalogue.end() && known->second.across)
      limit.refuse("this is measured across a sweep. Move it to the limits of the step that sweeps.");
  }
}

}  // namespace oxirig
