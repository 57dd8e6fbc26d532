#include "rig/station/level_station.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/base/text.h"
#include "rig/station/levelling.h"

namespace oxirig {
namespace {

/// More than a fixture drifts by, and about what it takes to hide a weak LED.
constexpr double kMostLevelChange = 0.1;

/// Turns a run that did not pass into the error of its kind.
void require_pass(const Record& record, const std::string& reference) {
  if (record.outcome == Outcome::pass) return;
  if (record.outcome == Outcome::aborted) throw Aborted();
  const std::string why = record.diagnosis.empty() ? "" : " " + record.diagnosis.front().sentence;
  if (record.outcome != Outcome::fail) throw RigError("nothing was stored." + why);
  throw BoardError(fmt::format("board '{}' fails the plan, so it is no reference, and nothing was stored.{}",
                               reference, why));
}

void refuse_another_reference(const LevelledStimulus& stimulus, const std::string& reference) {
  const auto& last = stimulus.levelling();
  if (!last || same_letters(last->reference, reference)) return;
  throw InputError(
      {stimulus.levels_file()},
      fmt::format(
          "this station's reference board is '{}'. Levelling on a board under test would hide its faults. "
          "If '{}' is the new reference, add --afresh.",
          printable(last->reference), reference));
}

void refuse_a_leap(const LevelledStimulus& stimulus) {
  if (!stimulus.levelling()) return;
  const Levels& last = stimulus.levelling()->levels;
  const double red = stimulus.levels().red / last.red - 1;
  const double ir = stimulus.levels().ir / last.ir - 1;
  if (std::max(std::abs(red), std::abs(ir)) <= kMostLevelChange) return;
  throw RigError(fmt::format(
      "Red would change by {:+.0f} % and IR by {:+.0f} %. Check that this is the reference board and that "
      "the optics are clean. If the fixture has been changed, add --afresh.",
      100 * red, 100 * ir));
}

}  // namespace

LevelledStation level_station(const Job& job, Bench& bench, LevelledStimulus& stimulus,
                              const RunOptions& options, bool afresh) {
  const std::string& reference = options.heading.serial;
  const Step& step = levelling_step(job.plan);
  if (!afresh) refuse_another_reference(stimulus, reference);

  Levelling done{
      .reference = reference, .operator_name = options.heading.operator_name, .plan = job.plan.name};
  stimulus.try_levels(stimulus.levels());
  const Record search = run_plan(job, bench, options, [&](Session& session) {
    done.counts = find_levels(session, stimulus, step);
    if (!afresh) refuse_a_leap(stimulus);
    session.record().steps = {
        {.name = "levelling", .outcome = Outcome::pass}};  // the rounds have no limits to judge
  });
  require_pass(search, reference);

  // From power-up, as any board will meet these levels.
  const Record proof = run_plan(job, bench, options);
  require_pass(proof, reference);
  const auto instrument = std::ranges::find(proof.instruments, "stimulus", &InstrumentRecord::role);
  done.utc = proof.finished_utc;
  done.driver = instrument->driver;
  done.identity = instrument->identity;
  done.levels = stimulus.levels();
  write_levelling(stimulus.levels_file(), done, stimulus.scale());
  return {done, proof.marginal};
}

}  // namespace oxirig
