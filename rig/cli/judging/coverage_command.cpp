#include <fmt/core.h>

#include <algorithm>
#include <iostream>
#include <nlohmann/json.hpp>

#include "fixtures/virtual/virtual_bench.h"
#include "rig/cli/judging/commands.h"
#include "rig/jobs/coverage/coverage.h"

namespace oxirig {
namespace {

using CoverageJson = nlohmann::ordered_json;

constexpr size_t kRejectsShown = 10;

struct GoodBoards {
  std::vector<const Trial*> rejects;
  size_t undecided = 0;
  size_t marginal = 0;
  double mean_s = 0;
  double longest_s = 0;
};

GoodBoards summarise(const std::vector<Trial>& trials) {
  GoodBoards good;
  for (const Trial& trial : trials) {
    if (trial.outcome != Outcome::pass) good.rejects.push_back(&trial);
    good.undecided += trial.outcome == Outcome::error ? 1 : 0;
    good.marginal += trial.marginal ? 1 : 0;
    good.mean_s += trial.board_seconds / static_cast<double>(trials.size());
    good.longest_s = std::max(good.longest_s, trial.board_seconds);
  }
  return good;
}

std::vector<std::string> faults_with(const Coverage& coverage, const Trial* (FaultTrials::*finding)() const) {
  std::vector<std::string> names;
  for (const FaultTrials& entry : coverage.faults) {
    if ((entry.*finding)() != nullptr) names.push_back(entry.fault.name);
  }
  return names;
}

CoverageJson fault_json(const Fault& fault) {
  return {{"name", fault.name},
          {"description", fault.description},
          {"cause", fault.cause},
          {"in_rig", fault.in_rig}};
}

CoverageJson trial_json(const Trial& trial) {
  return {{"seed", trial.seed},
          {"outcome", outcome_name(trial.outcome)},
          {"cause", trial.cause.id},
          {"diagnosis", trial.cause.sentence}};
}

void print_coverage_json(const Coverage& coverage, const GoodBoards& good) {
  CoverageJson json = {{"simulated", true},
                       {"good_boards", coverage.good.size()},
                       {"false_rejects", good.rejects.size()},
                       {"undecided", good.undecided},
                       {"marginal", good.marginal},
                       {"mean_board_seconds", good.mean_s},
                       {"max_board_seconds", good.longest_s},
                       {"faults", coverage.faults.size()},
                       {"escapes", faults_with(coverage, &FaultTrials::escape)},
                       {"undecided_faults", faults_with(coverage, &FaultTrials::undecided)},
                       {"misdiagnosed", faults_with(coverage, &FaultTrials::misdiagnosis)},
                       {"rejected", CoverageJson::array()},
                       {"catalogue", CoverageJson::array()}};
  for (const Trial* trial : good.rejects) json["rejected"].push_back(trial_json(*trial));
  for (const FaultTrials& entry : coverage.faults) {
    CoverageJson& fault = json["catalogue"].emplace_back(fault_json(entry.fault));
    for (const Trial& trial : entry.trials) fault["trials"].push_back(trial_json(trial));
  }
  std::cout << json.dump(1, ' ', false, CoverageJson::error_handler_t::replace) << '\n';
}

void print_coverage_text(const Coverage& coverage, const GoodBoards& good, const Job& job) {
  fmt::print("SIMULATED coverage of {} on station {}\n\n", job.plan.name, job.station.name);
  fmt::print("  good boards    {}, of which {} marginal\n", coverage.good.size(), good.marginal);
  fmt::print("  board time     {:.2f} s on average, {:.2f} s at most\n", good.mean_s, good.longest_s);
  fmt::print("  false rejects  {}, of which {} undecided\n", good.rejects.size(), good.undecided);
  fmt::print("  faults         {}\n", coverage.faults.size());
  fmt::print("  escapes        {}\n", faults_with(coverage, &FaultTrials::escape).size());
  fmt::print("  undecided      {}\n", faults_with(coverage, &FaultTrials::undecided).size());
  fmt::print("  misdiagnosed   {}\n", faults_with(coverage, &FaultTrials::misdiagnosis).size());
  const auto detail = [](const char* kind, const std::string& flags, const Trial& trial) {
    fmt::print("\n{} with {}--seed {}: {}\n", kind, flags, trial.seed, outcome_name(trial.outcome));
    if (!trial.cause.id.empty()) fmt::print("  {}: {}\n", trial.cause.id, trial.cause.sentence);
  };
  for (size_t i = 0; i < std::min(good.rejects.size(), kRejectsShown); ++i)
    detail("False reject", "", *good.rejects[i]);
  for (const FaultTrials& entry : coverage.faults) {
    const std::string flags = fmt::format("--fault {} ", entry.fault.name);
    if (const Trial* trial = entry.escape()) detail("Escape", flags, *trial);
    if (const Trial* trial = entry.undecided()) detail("Undecided", flags, *trial);
    if (const Trial* trial = entry.misdiagnosis()) detail("Misdiagnosis", flags, *trial);
  }
}

int list_faults(const std::vector<Fault>& faults, bool as_json) {
  CoverageJson json = CoverageJson::array();
  for (const Fault& fault : faults) {
    json.push_back(fault_json(fault));
    if (!as_json)
      fmt::print("{:<28}{}{}\n", fault.name, fault.description, fault.in_rig ? " (the rig's fault)" : "");
  }
  if (as_json) std::cout << json.dump(1) << '\n';
  return 0;
}

int try_plan(const Toolkit& toolkit, const Arguments& arguments) {
  const std::unique_ptr<Job> job = load_job(
      toolkit, arguments.text("PLAN"), arguments.text("--station", "virtual"), arguments.text("--board"));
  if (!job->station.bench)
    throw InputError(
        fmt::format("coverage needs a virtual station, and '{}' is not one.", job->station.name));
  if (arguments.has("--list"))
    return list_faults(fault_catalogue(*toolkit.families, job->board), arguments.json());
  const uint64_t boards = arguments.integer("--boards", 0, 10'000'000).value_or(100);
  const uint64_t repeats =
      arguments.integer("--repeats", 0, 10'000).value_or(std::clamp<uint64_t>(boards / 100, 1, 10));
  if (boards + repeats == 0)
    throw InputError("with --boards 0 and --repeats 0 there is nothing to try. Raise one of them.");
  const Coverage coverage =
      measure_coverage(toolkit, *job, boards, repeats, arguments.integer("--seed", 0, UINT64_MAX).value_or(1),
                       abort_on_signals());
  const GoodBoards good = summarise(coverage.good);
  arguments.json() ? print_coverage_json(coverage, good) : print_coverage_text(coverage, good, *job);
  return good.rejects.empty() && faults_with(coverage, &FaultTrials::escape).empty() ? 0 : 1;
}

}  // namespace

Command coverage_command(const Toolkit& toolkit) {
  return {.name = "coverage",
          .summary = "Try a plan on good virtual boards and on every catalogued fault",
          .details =
              "Exit code 1 means that a good board was rejected or a fault escaped. Each is shown with the "
              "flags that\n"
              "make 'oxirig run' repeat it.\n\n"
              "Examples:\n"
              "  oxirig coverage light-to-time/production --boards 1000\n"
              "  oxirig coverage light-to-time/production --list",
          .options = {{"PLAN", "", "The plan: a path, or the name of a shipped one", true},
                      {"--boards", "N", "How many good boards (default: 100)"},
                      {"--repeats", "N",
                       "How many boards with each fault (default: one for every 100 good ones, up to 10)"},
                      {"--seed", "N", "The first board's seed (default: 1)"},
                      {"--station", "S",
                       "A virtual station, such as one with a slower analyzer (default: virtual)"},
                      {"--board", "B", "The board's variant, in place of the plan's"},
                      {"--list", "", "Only list the faults"}},
          .run = [&toolkit](const Arguments& arguments) { return try_plan(toolkit, arguments); }};
}

}  // namespace oxirig
