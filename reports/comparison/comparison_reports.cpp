#include "reports/comparison/comparison_reports.h"

#include "reports/junit/junit.h"
#include "rig/base/files.h"
#include "rig/base/text.h"
#include "rig/regression/comparison_json.h"
#include "rig/regression/wording.h"

namespace oxirig {
namespace {

std::string run_words(const Record& record) {
  std::vector<std::string> parts = {record.plan, record.station, record.started_utc.substr(0, 19),
                                    firmware_words(record.firmware)};
  std::erase(parts, "");
  return join(parts);
}

/// The change as a measurement whose limits are the baseline's value and the allowance.
Measurement as_test_case(const MeasurementChange& change) {
  Measurement judged = change.after ? *change.after : Measurement{};
  judged.name = change.measurement.empty() ? "step" : change.measurement;
  judged.outcome = change.is_regression() ? Outcome::fail : Outcome::pass;
  judged.marginal = false;
  judged.note = change.kind == ChangeKind::unchanged ? "" : change_sentence(change);
  if (change.kind == ChangeKind::moved || change.kind == ChangeKind::unchanged) {
    judged.low = *judged.value - *change.shift - *change.allowed;
    judged.high = *judged.value - *change.shift + *change.allowed;
  } else if (!change.is_regression() && change.kind != ChangeKind::fixed) {
    judged.outcome = Outcome::skipped;
  }
  return judged;
}

}  // namespace

std::string comparison_word(const Comparison& comparison) {
  if (comparison.outcome == Outcome::pass) return "PASS";
  if (comparison.outcome == Outcome::fail) return "REGRESSION";
  return comparison.outcome == Outcome::aborted ? "ABORTED" : "ERROR";
}

Facts compared_facts(const ComparedRuns& runs) {
  return {{"Old", run_words(runs.baseline)}, {"New", run_words(runs.current)}};
}

std::string compared_simulation_notice(const ComparedRuns& runs) {
  return simulation_notice(runs.current.simulated ? runs.current : runs.baseline);
}

std::vector<std::string> compared_notes(const ComparedRuns& runs) {
  std::vector<std::string> notes = runs.comparison.warnings;
  if (runs.comparison.outcome > Outcome::fail && !runs.current.diagnosis.empty())
    notes.push_back(runs.current.diagnosis.front().sentence);
  return notes;
}

std::string comparison_junit(const ComparedRuns& runs) {
  Record cases = runs.current;
  cases.plan += " against baseline";
  cases.outcome = runs.comparison.outcome;
  cases.marginal = false;
  cases.warnings = compared_notes(runs);
  cases.diagnosis.clear();
  cases.steps.clear();
  std::map<std::string, size_t> places;
  for (const MeasurementChange& change : runs.comparison.changes) {
    if (change.kind == ChangeKind::not_judged) continue;
    const auto [place, is_new] = places.emplace(change.step, cases.steps.size());
    if (is_new) cases.steps.push_back({.name = change.step.empty() ? "whole run" : change.step});
    StepRecord& step = cases.steps[place->second];
    step.measurements.push_back(as_test_case(change));
    step.outcome = worst(step.outcome, step.measurements.back().outcome);
  }
  return junit_report(cases);
}

void write_comparison_reports(const ComparedRuns& runs, const std::filesystem::path& folder) {
  write_file(folder / "comparison.json", comparison_to_json(runs.comparison, runs.baseline, runs.current));
  write_file(folder / "comparison.xml", comparison_junit(runs));
  write_file(folder / "comparison.md", comparison_markdown(runs));
  write_file(folder / "comparison.html", comparison_html(runs));
}

}  // namespace oxirig
