#include "rig/line/slot.h"

#include <fmt/core.h>

#include <algorithm>

#include "reports/database/open_run.h"
#include "rig/base/text.h"
#include "rig/jobs/board/test_board.h"
#include "rig/record/labels.h"

namespace oxirig {
namespace {

constexpr double kPlethKeptS = 4;

std::vector<Series> latest_pleth(const StepRecord& step) {
  std::vector<Series> pleth;
  for (const Series& series : step.series) {
    if ((series.name != "red" && series.name != "ir") || series.time_s.empty()) continue;
    const auto first =
        std::ranges::lower_bound(series.time_s, series.time_s.back() - kPlethKeptS) - series.time_s.begin();
    pleth.push_back({series.name,
                     series.unit,
                     {series.time_s.begin() + first, series.time_s.end()},
                     {series.values.begin() + first, series.values.end()}});
  }
  return pleth;
}

}  // namespace

Line::Slot::Slot(Line& line, const SlotJob& job)
    : line_(line), job_(job), state_{.name = job.wiring.name}, heading_(heading()) {
  const auto database = open_station_database(line.database());
  read_history(*database);
  recall_last_board(*database);
  in_service_ = !database->integer("SELECT 1 FROM oxirig_meta WHERE name = ?", {service_key()});
}

Record Line::Slot::heading() const {
  return {.simulated = wiring().station.simulated || wiring().station.bench,
          .station = wiring().station.name,
          .slot = wiring().name,
          .plan = job().plan.name};
}

/// An earlier verdict is not shown again, as the board may have been changed since.
void Line::Slot::recall_last_board(Sql& database) {
  const std::vector<RunSummary> runs = find_runs(
      database,
      {.station = heading_.station, .slot = heading_.slot, .simulated = heading_.simulated, .limit = 1});
  if (runs.empty()) return;
  const RunSummary& last = runs.front();
  const auto later = find_runs(
      database, {.serial = last.serial, .since_utc = last.started_utc, .simulated = last.simulated});
  const auto has_moved = [&](const RunSummary& run) {
    return run.serial == last.serial && run.seq > last.seq;
  };
  if (last.serial.empty() || std::ranges::any_of(later, has_moved)) return;
  last_serial_ = last.serial;
  if (last.cause != kCutShort) return;
  state_ = {
      .name = state_.name,
      .phase = Phase::done,
      .run_id = last.id,
      .serial = last.serial,
      .verdict = verdict_of({.outcome = Outcome::aborted, .diagnosis = {{last.cause, last.diagnosis}}})};
}

std::string Line::Slot::service_key() const {
  return fmt::format("out_of_service {}/{}", printable(heading_.station), printable(state_.name));
}

void Line::Slot::set_in_service(bool in_service) {
  if (phase() == Phase::waiting || phase() == Phase::running)
    throw LineConflict("that slot has a board in test. Wait for it, or abort it.");
  open_station_database(line_.database())
      ->run(in_service ? "DELETE FROM oxirig_meta WHERE name = ?"
                       : "INSERT INTO oxirig_meta VALUES (?, '') ON CONFLICT DO NOTHING",
            {service_key()});
  in_service_ = in_service;
  clear();
}

Readiness Line::Slot::readiness() const {
  if (!in_service_) return Readiness::out_of_service;
  if (known_good_due(line_.setup_.settings, check_).empty()) return Readiness::ready;
  return check_.started_utc.empty() || check_.passed ? Readiness::check_due : Readiness::check_failed;
}

bool Line::Slot::holds(const std::string& serial) const {
  return (phase() == Phase::waiting || phase() == Phase::running) && state_.serial == serial;
}

SlotState Line::Slot::state() const {
  SlotState state = state_;
  state.readiness = readiness();
  if (!in_service_) return state;
  const std::string due = known_good_due(line_.setup_.settings, check_);
  if (!due.empty() && !(state.known_good && holds(state.serial))) state.warnings.push_back(due);
  if (!streak_.empty()) state.warnings.push_back(streak_);
  return state;
}

void Line::Slot::load(const Record& heading, uint64_t board_number) {
  const std::string& serial = heading.serial;
  const LineSetup& setup = line_.setup_;
  const auto database = open_station_database(line_.database());
  read_history(*database);
  const bool known_good = is_known_good(setup.settings, serial);
  if (const std::string due = known_good_due(setup.settings, check_); !due.empty() && !known_good)
    throw LineConflict(state_.name.empty() ? due : "Slot " + state_.name + ": " + due);

  heading_ = heading;
  last_serial_ = serial;
  if (wiring().station.bench) heading_.seed = setup.first_seed + board_number;
  if (!setup.faults.empty()) heading_.fault = setup.faults[board_number % setup.faults.size()];
  const std::vector<RunSummary> earlier = earlier_verdicts(*database, heading_);
  state_ = {.name = state_.name,
            .phase = Phase::waiting,
            .run_id = heading_.id,
            .serial = serial,
            .known_good = known_good,
            .earlier_tests = earlier.size()};
  if (!earlier.empty()) state_.earlier_outcome = earlier.front().outcome;
  for (const Step& step : job().plan.steps) state_.steps.push_back({step.name, "pending"});
  person_ = std::make_unique<PromptedOperator>(line_.prompts_, state_.name);
  if (in_rounds()) tell({.type = "run_waiting", .text = board_note(state_)});
}

void Line::Slot::clear() { state_ = {.name = state_.name}; }

void Line::Slot::forget() {
  last_serial_.clear();
  clear();
}

bool Line::Slot::abort() {
  if (phase() == Phase::running) person_->abort.request();
  if (phase() != Phase::waiting) return phase() == Phase::running;
  tell({.type = "run_cancelled"});
  clear();
  return true;
}

BenchRequest Line::Slot::bench_request() const {
  return {job().station,  job().board,          person_.get(), &person_->abort, heading_.seed.value_or(1),
          heading_.fault, line_.setup_.firmware};
}

void Line::Slot::start(Bench bench) {
  thread_ = std::jthread([this, own = std::move(bench)]() mutable { work(own); });
  state_.phase = Phase::running;
  tell({.type = "run_started", .text = board_note(state_)});
}

void Line::Slot::work(Bench& bench) {
  Record record = heading_;
  try {
    const LineSetup& setup = line_.setup_;
    const RunOptions options{.heading = heading_,
                             .firmware = setup.firmware,
                             .abort = &person_->abort,
                             .observer = this,
                             .person = person_.get()};
    record =
        setup.test_board
            ? setup.test_board(job(), bench, options)
            : test_board(job(), bench, options, {setup.settings.database, setup.settings.reports}).record;
  } catch (const std::exception& error) {
    record.outcome = Outcome::error;
    record.diagnosis = {{"rig", error.what()}};
  }
  bench = {};  // the other slots of a round may be waiting for this one
  const std::lock_guard lock(line_.mutex_);
  line_.finish(*this, record);
}

void Line::Slot::show(const Record& record) {
  state_.phase = Phase::done;
  state_.verdict = verdict_of(record);
  for (const StepRecord& step : record.steps) set_step(step.name, outcome_name(step.outcome));
  std::erase_if(state_.steps, [](const StepState& step) { return step.state == "running"; });
  tell({.type = "run_finished", .outcome = record.outcome, .verdict = state_.verdict});
  try {
    read_history(*open_station_database(line_.database()));
  } catch (const std::exception&) {
    // The next scan reads it again, and is refused if that fails too.
  }
  for (const std::string& warning : state().warnings) tell({.type = "warning", .text = warning});
}

void Line::Slot::join() {
  if (thread_.joinable()) thread_.join();
}

void Line::Slot::step_started(const Step& step, int /*attempt*/) {
  const std::lock_guard lock(line_.mutex_);
  set_step(step.name, "running");
  tell({.type = "step_started", .step = step.name});
}

void Line::Slot::step_progressed(const StepRecord& step) {
  std::vector<Series> pleth = latest_pleth(step);
  const std::lock_guard lock(line_.mutex_);
  if (!pleth.empty()) state_.pleth = std::move(pleth);
}

void Line::Slot::step_finished(const StepRecord& step) {
  step_progressed(step);
  const std::lock_guard lock(line_.mutex_);
  set_step(step.name, outcome_name(step.outcome));
  tell({.type = "step_finished", .step = step.name, .outcome = step.outcome});
}

void Line::Slot::read_history(Sql& database) {
  check_ = latest_known_good(database, line_.setup_.settings, heading_);
  streak_ = failure_streak(database, line_.setup_.settings, heading_);
}

void Line::Slot::set_step(const std::string& name, std::string_view state) {
  auto step = std::ranges::find(state_.steps, name, &StepState::name);
  if (step == state_.steps.end()) step = state_.steps.insert(step, {name});
  step->state = state;
}

void Line::Slot::tell(LineEvent event) {
  event.slot = state_.name;
  event.run_id = state_.run_id;
  event.serial = state_.serial;
  line_.events_.add(std::move(event));
}

}  // namespace oxirig
