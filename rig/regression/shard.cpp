#include "rig/regression/shard.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Steps that one machine runs in a row.
struct Chain {
  size_t begin = 0;
  size_t end = 0;
  int64_t cost_ms = 0;  ///< whole, so that every machine adds up the same
};

Shard parse_shard(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, '/');
  const auto whole = [](std::string_view digits) {
    int value = 0;
    const char* end = digits.data() + digits.size();
    return std::from_chars(digits.data(), end, value).ptr == end ? value : 0;
  };
  Shard shard = parts.size() == 2 ? Shard{whole(trim(parts[0])), whole(trim(parts[1]))} : Shard{0, 0};
  if (shard.index < 1 || shard.index > shard.count || shard.count > kMaxShards) {
    throw InputError(fmt::format("--shard: '{}' is not a share. Write I/N with I from 1 to N, such as 2/4.",
                                 printable(text)));
  }
  return shard;
}

int64_t likely_ms(const Step& step) {
  constexpr double kUsualBeats = 8;
  const std::optional<Ramp>& ramp = step.stimulus.ramp;
  const double beats_s = kUsualBeats * 60 / step.stimulus.pulse_rate_bpm.value_or(60);
  return std::llround(
      1000 * std::max({step.settle_s + step.duration_s, ramp ? ramp->after_s + ramp->over_s : 0, beats_s}));
}

/// A plan that uses power cycles says by them where it may be cut. Any other may be cut anywhere, but after a
/// command, within a sweep, or where the finger goes out or comes back.
std::vector<Chain> chains_of(const std::vector<Step>& steps) {
  const bool cycles_power =
      std::any_of(steps.begin() + 1, steps.end(), [](const Step& step) { return step.power_cycle; });
  std::vector<Chain> chains;
  bool commanded = false;
  for (size_t i = 0; i < steps.size(); ++i) {
    const Step& step = steps[i];
    const bool stands_alone = i > 0 && !commanded && step.stimulus.present && steps[i - 1].stimulus.present;
    // What a check finds across a sweep needs all of its points.
    const bool within_sweep = step.sweep && step.sweep->index > 0 && !step.power_cycle;
    if (i == 0 || (cycles_power ? step.power_cycle : stands_alone && !within_sweep)) chains.push_back({i});
    chains.back().end = i + 1;
    chains.back().cost_ms += likely_ms(step);
    commanded = commanded || !step.commands.empty();
  }
  return chains;
}

}  // namespace

std::set<std::string> Shard::elsewhere() const {
  std::set<std::string> names(plan_steps.begin(), plan_steps.end());
  for (const std::string& name : steps) names.erase(name);
  return names;
}

size_t independent_parts(const std::vector<Step>& steps) { return chains_of(steps).size(); }

Shard keep_shard(std::vector<Step>& steps, std::string_view text) {
  Shard shard = parse_shard(text);
  std::vector<Chain> chains = chains_of(steps);
  if (chains.size() < static_cast<size_t>(shard.count)) {
    throw InputError(
        fmt::format("--shard: this plan has {0} independent part{1}, so some of {2} shards would test "
                    "nothing. Use at most {0}.",
                    chains.size(), chains.size() == 1 ? "" : "s", shard.count));
  }
  // The longest chain first, each to the shard that has least so far.
  std::ranges::stable_sort(chains, std::greater(), &Chain::cost_ms);
  std::vector<int64_t> load_ms(shard.count);
  std::vector<int> owner(steps.size());
  for (const Chain& chain : chains) {
    const auto least = std::ranges::min_element(load_ms);
    *least += chain.cost_ms;
    for (size_t i = chain.begin; i < chain.end; ++i) owner[i] = static_cast<int>(least - load_ms.begin()) + 1;
  }
  std::vector<Step> kept;
  for (size_t i = 0; i < steps.size(); ++i) {
    shard.plan_steps.push_back(steps[i].name);
    if (owner[i] != shard.index) continue;
    shard.steps.push_back(steps[i].name);
    kept.push_back(std::move(steps[i]));
  }
  steps = std::move(kept);
  return shard;
}

std::string shard_warning(const Shard& shard) {
  return fmt::format(
      "This is shard {} of {}, with {} of the plan's {} steps. 'oxirig merge' gives the verdict.",
      shard.index, shard.count, shard.steps.size(), shard.plan_steps.size());
}

void mark_as_shard(Record& record, const Shard& shard) {
  const nlohmann::ordered_json json = {{"index", shard.index},
                                       {"count", shard.count},
                                       {"steps", shard.steps},
                                       {"plan_steps", shard.plan_steps}};
  record.sections["shard"] = json.dump();
  record.warnings.push_back(shard_warning(shard));
}

std::optional<Shard> shard_of(const Record& record, const std::string& source) {
  const auto section = record.sections.find("shard");
  if (section == record.sections.end()) return std::nullopt;
  const auto damaged = [&] { return InputError({source}, "its 'shard' is damaged. Run this shard again."); };
  try {
    const auto json = nlohmann::ordered_json::parse(section->second);
    const auto index = json.at("index").get<double>();
    const auto count = json.at("count").get<double>();
    if (index < 1 || index > count || count > kMaxShards) throw damaged();
    return Shard{static_cast<int>(index), static_cast<int>(count),
                 json.at("steps").get<std::vector<std::string>>(),
                 json.at("plan_steps").get<std::vector<std::string>>()};
  } catch (const nlohmann::ordered_json::exception&) {
    throw damaged();
  }
}

}  // namespace oxirig
