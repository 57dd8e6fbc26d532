#include "rig/jobs/limits/pilot_lot.h"

#include <algorithm>
#include <set>
#include <span>

#include "reports/database/purpose.h"

namespace oxirig {
namespace {

/// More boards move the limits by under a percent of their width.
constexpr size_t kMostPilotBoards = 5000;

std::vector<ProcessMeasurement> process_measurements(const Plan& plan, const Catalogue& catalogue) {
  std::vector<ProcessMeasurement> measurements;
  for (const auto& [name, limit] : plan.limits) {
    if (!belongs_to_process(name, limit)) continue;
    ProcessMeasurement measurement{name, catalogue.at(name).unit,
                                   resolve_limit(limit, std::nullopt, 0).value()};
    for (const Step& step : plan.steps) {
      if (step.limits.contains(name) && !step.table.table("limits").has(name))
        measurement.steps.push_back(step.name);
    }
    if (!measurement.steps.empty()) measurements.push_back(std::move(measurement));
  }
  if (measurements.empty())
    plan.document.root.refuse(
        "no common limit of this plan belongs to the process, so there is nothing to draw. Add process = "
        "true to those that do.");
  return measurements;
}

PilotBoard read_board(const Record& record, std::vector<ProcessMeasurement>& wanted) {
  PilotBoard board{record.serial.empty() ? record.id : record.serial};
  for (const StepRecord& step : record.steps) {
    for (const Measurement& measurement : step.retried ? std::span<const Measurement>() : step.measurements) {
      const auto process = std::ranges::find(wanted, measurement.name, &ProcessMeasurement::name);
      if (process != wanted.end() && measurement.value && std::ranges::count(process->steps, step.name) > 0) {
        board.values[measurement.name][step.name] = *measurement.value;
        if (measurement.outcome == Outcome::pass)
          process->uncertainty = std::max(process->uncertainty, measurement.uncertainty.value_or(0));
      } else if (measurement.outcome == Outcome::fail && board.left_out_as.empty()) {
        board.left_out_as = "it fails " + measurement.name;
      }
    }
    if (step.outcome == Outcome::fail && step.measurements.empty() && !step.retried &&
        board.left_out_as.empty())
      board.left_out_as = "it fails " + step.name;
  }
  if (board.values.empty() && board.left_out_as.empty())
    board.left_out_as = "its run has none of these measurements";
  return board;
}

}  // namespace

std::vector<RunSummary> pilot_runs(Sql& database, RunFilter filter) {
  filter.purpose = kPurposeTest;
  std::vector<RunSummary> runs = find_runs(database, filter);
  const bool any_real = std::ranges::any_of(runs, [](const RunSummary& run) { return !run.simulated; });
  std::set<std::string> serials;
  std::vector<RunSummary> latest;
  for (RunSummary& run : runs) {
    if ((run.outcome != Outcome::pass && run.outcome != Outcome::fail) || (any_real && run.simulated))
      continue;
    if (latest.size() < kMostPilotBoards && (run.serial.empty() || serials.insert(run.serial).second))
      latest.push_back(std::move(run));
  }
  std::ranges::reverse(latest);
  return latest;
}

PilotLot read_pilot_lot(Sql& database, const std::vector<RunSummary>& runs, const Plan& plan,
                        const Catalogue& catalogue) {
  PilotLot lot{.measurements = process_measurements(plan, catalogue)};
  for (const RunSummary& run : runs)
    lot.boards.push_back(read_board(stored_record(database, run), lot.measurements));
  if (runs.empty()) return lot;
  lot.board = runs.back().board;
  lot.simulated = runs.back().simulated;
  lot.first_utc = runs.front().started_utc;
  lot.last_utc = runs.back().started_utc;
  return lot;
}

}  // namespace oxirig
