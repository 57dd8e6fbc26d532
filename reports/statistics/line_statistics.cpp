#include "reports/statistics/line_statistics.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "reports/database/purpose.h"
#include "rig/base/iso_time.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kLatestForOffset = 50;

/// Groups that stay in the order in which their keys first came.
template <class Group>
class InOrder {
 public:
  Group& operator[](const std::string& key) {
    const auto [found, is_new] = places_.try_emplace(key, groups_.size());
    if (is_new) groups_.emplace_back(key, Group());
    return groups_[found->second].second;
  }
  auto begin() const { return groups_.begin(); }
  auto end() const { return groups_.end(); }

 private:
  std::map<std::string, size_t> places_;
  std::vector<std::pair<std::string, Group>> groups_;
};

struct Gathered {
  std::string plan;
  StoredMeasurement latest;
  std::vector<std::pair<const RunSummary*, double>> readings;
};

std::string build_label(const RunSummary& run) {
  const std::string hash = run.firmware_sha256.substr(0, 8);
  return run.firmware.empty() || hash.empty() ? run.firmware + hash
                                              : fmt::format("{} ({})", run.firmware, hash);
}

std::vector<GroupYield> yields_by(const RunList& runs,
                                  const std::function<std::string(const RunSummary&)>& key) {
  InOrder<RunList> groups;
  for (const RunSummary* run : runs) groups[key(*run)].push_back(run);
  std::vector<GroupYield> yields;
  for (const auto& [name, group] : groups) yields.push_back({name, yield_of(group)});
  return yields;
}

std::string revision_label(const RunSummary& run) {
  if (run.plan_sha256.empty()) return run.plan + " (not recorded)";
  return fmt::format("{} {}", run.plan, plan_version(run));
}

size_t period_length(const std::string& first_utc, const std::string& last_utc) {
  const auto first = parse_iso_8601(first_utc);
  const auto last = parse_iso_8601(last_utc);
  const auto span = first && last ? last->whole - first->whole : std::chrono::seconds::max();
  const std::string_view period = span <= std::chrono::days(3)     ? "2026-03-01T14"
                                  : span <= std::chrono::days(180) ? "2026-03-01"
                                                                   : "2026-03";
  return period.size();
}

Values latest_of(const ControlChart& chart) {
  return Values(chart.values).last(std::min(kLatestForOffset, chart.values.size()));
}

void judge_charts(std::vector<ControlChart>& charts) {
  for (ControlChart& chart : charts) {
    chart.limits = control_limits(chart.values);
    for (const double value : chart.values)
      chart.beyond_limits += value < chart.limits.lower || value > chart.limits.upper ? 1 : 0;
    chart.drift = drift_of(chart.values);
    // A slot is the odd one out if it differs from most others; pooled, one odd slot would taint them all.
    std::vector<double> offsets;
    size_t peers = 0;
    for (const ControlChart& other : charts) {
      if (&other == &chart || other.values.size() < kFewestToCompare) continue;
      ++peers;
      if (const auto offset = shift_between(latest_of(other), latest_of(chart))) offsets.push_back(*offset);
    }
    if (2 * offsets.size() > peers) chart.offset = median_of(offsets);
  }
}

std::vector<BuildTrend> build_trends(const Gathered& gathered) {
  InOrder<std::vector<double>> builds;
  for (const auto& [run, value] : gathered.readings) {
    if (const std::string build = build_label(*run); !build.empty()) builds[build].push_back(value);
  }
  std::vector<BuildTrend> trends;
  Values before;
  for (const auto& [build, values] : builds) {
    trends.push_back(
        {build, values.size(), mean_of(values), deviation_of(values), shift_between(before, values)});
    before = values;
  }
  return trends;
}

MeasurementStatistics describe_measurement(const Gathered& gathered) {
  const StoredMeasurement& m = gathered.latest;
  MeasurementStatistics result{gathered.plan, m.step, m.name, m.unit, m.low, m.high};
  std::vector<double> values;
  std::map<std::pair<std::string, std::string>, std::vector<double>> by_slot;
  for (const auto& [run, value] : gathered.readings) {
    // Retests would count the worst boards twice.
    if (run->retest) continue;
    values.push_back(value);
    by_slot[{run->station, run->slot}].push_back(value);
  }
  result.capability = capability_of(values, m.low, m.high);
  result.histogram = histogram_of(values);
  for (auto& [slot, own] : by_slot) result.charts.push_back({slot.first, slot.second, std::move(own)});
  judge_charts(result.charts);
  result.builds = build_trends(gathered);
  return result;
}

std::vector<MeasurementStatistics> describe_measurements(Sql& database, const RunList& runs,
                                                         const std::vector<std::string>& wanted) {
  InOrder<Gathered> all;
  std::set<std::string> names;
  std::map<std::string, std::set<std::string>> boards;
  for (const RunSummary* run : runs) boards[run->plan].insert(run->board);
  each_measurement(database, runs, [&](const RunSummary& run, const StoredMeasurement& m) {
    names.insert(m.name);
    if (!m.value || (wanted.empty() ? !m.low && !m.high : std::ranges::count(wanted, m.name) == 0)) return;
    // Variants of a board have limits of their own under one plan.
    const std::string plan =
        boards[run.plan].size() > 1 ? fmt::format("{} on {}", run.plan, run.board) : run.plan;
    Gathered& gathered = all[plan + '\n' + m.step + '\n' + m.name];
    gathered.plan = plan;
    gathered.latest = m;
    gathered.readings.emplace_back(&run, *m.value);
  });
  for (const std::string& name : wanted) {
    if (names.contains(name) || runs.empty()) continue;
    throw InputError(fmt::format("these runs have no measurement '{}'. {}", printable(name),
                                 suggest(name, {names.begin(), names.end()})));
  }
  std::vector<MeasurementStatistics> described;
  for (const auto& [key, gathered] : all) described.push_back(describe_measurement(gathered));
  return described;
}

}  // namespace

std::string slot_label(const std::string& station, const std::string& slot) {
  return slot.empty() ? station : station + "/" + slot;
}

std::string plan_version(const RunSummary& run) {
  const std::string hash = run.plan_sha256.substr(0, 8);
  return run.plan_revision.empty() ? hash : fmt::format("{} ({})", run.plan_revision, hash);
}

LineStatistics line_statistics(Sql& database, const StatisticsRequest& request) {
  RunFilter filter = request.filter;
  filter.purpose = kPurposeTest;
  const std::vector<RunSummary> found = find_runs(database, filter);
  LineStatistics result;
  result.simulated =
      filter.simulated.value_or(!found.empty() && std::ranges::all_of(found, &RunSummary::simulated));
  RunList runs;
  RunList measured;
  for (const RunSummary& run : found) {
    if (run.simulated != result.simulated) continue;
    runs.push_back(&run);
    if (has_verdict(run) && measured.size() < request.measured_runs) measured.push_back(&run);
  }
  std::ranges::reverse(runs);
  std::ranges::reverse(measured);
  result.left_out = found.size() - runs.size();
  if (runs.empty()) return result;

  result.first_utc = runs.front()->started_utc;
  result.last_utc = runs.back()->started_utc;
  result.yield = yield_of(runs);
  result.by_plan = yields_by(runs, &RunSummary::plan);
  result.by_slot = yields_by(runs, [](const RunSummary& run) { return slot_label(run.station, run.slot); });
  std::ranges::sort(result.by_slot, {}, &GroupYield::name);
  result.by_lot = yields_by(runs, &RunSummary::lot);
  result.by_firmware = yields_by(runs, build_label);
  result.by_revision = yields_by(runs, revision_label);
  const size_t period = period_length(result.first_utc, result.last_utc);
  result.over_time =
      yields_by(runs, [&](const RunSummary& run) { return run.started_utc.substr(0, period); });
  result.failures = pareto_of(runs, Outcome::fail);
  result.rig_errors = pareto_of(runs, Outcome::error);
  result.measured_runs = measured.size();
  result.measurements = describe_measurements(database, measured, request.measurements);
  return result;
}

}  // namespace oxirig
