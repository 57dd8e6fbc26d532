#include "reports/statistics/yield.h"

#include <algorithm>
#include <map>
#include <set>

namespace oxirig {
namespace {

std::optional<double> percent_of(size_t part, size_t whole) {
  if (whole == 0) return std::nullopt;
  return 100.0 * static_cast<double>(part) / static_cast<double>(whole);
}

std::string board_key(const RunSummary& run) {
  return run.serial.empty() ? run.id : run.plan + '\n' + run.serial;
}

}  // namespace

std::optional<double> Yield::first_pass_pct() const { return percent_of(first_passes, first_tests); }
std::optional<double> Yield::final_pct() const { return percent_of(final_passes, boards); }

Yield yield_of(const RunList& runs) {
  Yield yield{.runs = runs.size()};
  std::map<std::string, bool> latest_passed;
  for (const RunSummary* run : runs) {
    if (run->outcome == Outcome::error) ++yield.errors;
    if (run->outcome == Outcome::aborted) ++yield.aborts;
    if (!has_verdict(*run)) continue;
    const bool passed = run->outcome == Outcome::pass;
    ++(run->retest ? yield.retests : yield.first_tests);
    if (passed && !run->retest) ++yield.first_passes;
    if (run->marginal) ++yield.marginal;
    latest_passed[board_key(*run)] = passed;
  }
  yield.boards = latest_passed.size();
  for (const auto& [board, passed] : latest_passed) yield.final_passes += passed ? 1 : 0;
  return yield;
}

std::vector<CauseCount> pareto_of(const RunList& runs, Outcome outcome) {
  std::map<std::string, CauseCount> by_cause;
  std::set<std::string> counted;
  for (const RunSummary* run : runs) {
    if (run->outcome != outcome) continue;
    const std::string cause = run->cause.empty() ? "unknown" : run->cause;
    CauseCount& entry = by_cause[cause];
    entry.cause = cause;
    entry.example = run->diagnosis;
    if (counted.insert(outcome == Outcome::fail ? board_key(*run) + '\n' + cause : run->id).second)
      ++entry.count;
  }
  std::vector<CauseCount> pareto;
  pareto.reserve(by_cause.size());
  for (const auto& [cause, entry] : by_cause) pareto.push_back(entry);
  std::ranges::stable_sort(pareto, std::greater(), &CauseCount::count);
  size_t so_far = 0;
  for (CauseCount& entry : pareto) {
    so_far += entry.count;
    entry.pct = percent_of(entry.count, counted.size()).value_or(0);
    entry.cumulative_pct = percent_of(so_far, counted.size()).value_or(0);
  }
  return pareto;
}

}  // namespace oxirig
