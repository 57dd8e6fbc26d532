#include "rig/jobs/coverage/coverage.h"

#include <algorithm>
#include <future>
#include <thread>

#include "fixtures/virtual/virtual_bench.h"
#include "rig/calibration/procedure/procedure.h"
#include "rig/config/outside_steps.h"

namespace oxirig {
namespace {

/// Stands in for the person that a station with prompts would ask.
class WillingOperator : public Operator {
 public:
  void ask(const std::string& /*instruction*/) override {}
};

void run_trial(const Toolkit& toolkit, const Job& job, const std::string& fault, const AbortFlag& abort,
               Trial& trial) {
  WillingOperator person;
  Bench bench = assemble_bench(toolkit.drivers, {job.station, job.board, &person, &abort, trial.seed, fault});
  const Record record = run_plan(job, bench, {.abort = &abort}, choose_procedure(job));
  abort.throw_if_requested();
  trial = {trial.seed, record.outcome, record.marginal, record.board_seconds,
           record.diagnosis.empty() ? Cause() : record.diagnosis.front()};
}

/// No person, other program or label has anything to say of a virtual board.
void keep_what_measures(Plan& plan, const Board& board) {
  plan.identity = {};
  std::erase_if(plan.steps, is_outside);
  for (Step& step : plan.steps) {
    std::erase_if(step.commands, [&](const CommandCall& call) {
      return !call.texts.empty() || call.expected_text ||
             board.commands.at(call.name).reply_text_name() == kSerialText;
    });
  }
}

/// A bench that runs real firmware has none of the faults of a modelled one.
bool can_have(const Toolkit& toolkit, const Job& job, const std::string& fault) {
  try {
    assemble_bench(toolkit.drivers, {.station = job.station, .board = job.board, .fault = fault});
    return true;
  } catch (const InputError&) {
    return false;
  }
}

template <class Test>
const Trial* first_that(const std::vector<Trial>& trials, Test test) {
  const auto found = std::find_if(trials.begin(), trials.end(), test);
  return found != trials.end() ? &*found : nullptr;
}

}  // namespace

const Trial* FaultTrials::escape() const {
  return first_that(trials, [&](const Trial& trial) {
    return fault.in_rig ? trial.outcome != Outcome::error : trial.outcome == Outcome::pass;
  });
}

const Trial* FaultTrials::undecided() const {
  return first_that(trials,
                    [&](const Trial& trial) { return !fault.in_rig && trial.outcome == Outcome::error; });
}

const Trial* FaultTrials::misdiagnosis() const {
  return first_that(trials, [&](const Trial& trial) {
    return trial.outcome == (fault.in_rig ? Outcome::error : Outcome::fail) && !fault.cause.empty() &&
           trial.cause.id != fault.cause;
  });
}

Coverage measure_coverage(const Toolkit& toolkit, const Job& job, size_t boards, size_t repeats,
                          uint64_t seed, const AbortFlag& abort) {
  return measure_coverage(toolkit, job, boards,
                          repeats > 0 ? fault_catalogue(*toolkit.families, job.board) : std::vector<Fault>(),
                          repeats, seed, abort);
}

Coverage measure_coverage(const Toolkit& toolkit, const Job& job, size_t boards,
                          const std::vector<Fault>& faults, size_t repeats, uint64_t seed,
                          const AbortFlag& abort) {
  Job measuring;
  measuring.board = job.board;
  measuring.checks = job.checks;
  measuring.plan = job.plan;
  measuring.station = job.station;
  keep_what_measures(measuring.plan, job.board);
  const Bench sample = assemble_bench(toolkit.drivers, {job.station, job.board});
  check_plan_fits(measuring, sample, {});
  Coverage coverage{.good = std::vector<Trial>(boards)};
  for (const Fault& fault : faults) {
    if (fault.name.starts_with("serial") && fault.in_rig && !sample.serial) continue;
    if (sample.firmware && !can_have(toolkit, job, fault.name)) continue;
    coverage.faults.push_back({fault, std::vector<Trial>(repeats)});
  }
  std::vector<std::pair<Trial*, std::string>> work;
  work.reserve(boards + coverage.faults.size() * repeats);
  for (Trial& trial : coverage.good) work.emplace_back(&trial, "");
  for (FaultTrials& entry : coverage.faults) {
    for (Trial& trial : entry.trials) work.emplace_back(&trial, entry.fault.name);
  }
  for (auto& item : work) item.first->seed = seed++;

  std::atomic<size_t> next = 0;
  const auto worker = [&] {
    for (size_t i = 0; (i = next++) < work.size();)
      run_trial(toolkit, measuring, work[i].second, abort, *work[i].first);
  };
  std::vector<std::future<void>> workers(std::max(1U, std::thread::hardware_concurrency()));
  for (auto& future : workers) future = std::async(std::launch::async, worker);
  for (auto& future : workers) future.get();
  return coverage;
}

}  // namespace oxirig
