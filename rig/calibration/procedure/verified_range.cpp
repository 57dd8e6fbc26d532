#include "rig/calibration/procedure/verified_range.h"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr double kRestingBpm = 90;

std::set<double> presented(const std::vector<StepRecord>& steps, const char* name,
                           std::optional<double> unless_given = std::nullopt) {
  std::set<double> values;
  for (const StepRecord& step : steps) {
    if (step.outcome != Outcome::pass) continue;
    if (const auto value =
            step.stimulus.contains(name) ? std::optional(step.stimulus.at(name)) : unless_given)
      values.insert(std::round(10 * *value) / 10);
  }
  return values;
}

std::string listed(const std::set<double>& values) {
  std::vector<std::string> words;
  words.reserve(values.size());
  for (const double value : values) words.push_back(fmt::format("{:g}", value));
  if (words.size() < 2) return join(words);
  return join({words.begin(), words.end() - 1}) + " and " + words.back();
}

}  // namespace

std::string verified_conditions(const std::vector<StepRecord>& steps) {
  const std::set<double> rates = presented(steps, "pulse_rate_bpm");
  const std::set<double> perfusions = presented(steps, "perfusion_pct");
  return fmt::format(
      "It was verified at SpO2 of {} %, {}, {}and {} % of the levelled light.",
      listed(presented(steps, "spo2")),
      rates.empty() ? "a pulse of unknown rate" : fmt::format("a pulse of {} bpm", listed(rates)),
      perfusions.empty() ? "" : fmt::format("{} % perfusion, ", listed(perfusions)),
      listed(presented(steps, "transmission_pct", 100)));
}

std::vector<std::string> unverified_conditions(const std::vector<StepRecord>& steps) {
  std::vector<std::string> gaps;
  if (const std::set<double> rates = presented(steps, "pulse_rate_bpm");
      !rates.empty() && *rates.begin() > kRestingBpm)
    gaps.emplace_back(
        "It was not verified at a resting pulse, so filters that treat the two colours differently would go "
        "unseen.");
  if (presented(steps, "transmission_pct", 100).size() < 2)
    gaps.emplace_back(
        "It was verified at one light level only, so light that leaks round the finger would go unseen.");
  return gaps;
}

}  // namespace oxirig
