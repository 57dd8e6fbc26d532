// oxirig level: the only place where a station's levels are written.
#include "drivers/commands/station_lock.h"
#include "rig/base/text.h"
#include "rig/cli/station/json_output.h"
#include "rig/cli/station/levelling.h"
#include "rig/cli/station/station_commands.h"
#include "rig/config/slots.h"

namespace oxirig {
namespace {

/// More than a fixture drifts by, and about what it takes to hide a weak LED.
constexpr double kMostLevelChange = 0.1;

class LevellingProgress : public RunObserver {
 public:
  explicit LevellingProgress(const LevelledStimulus& stimulus) : stimulus_(stimulus) {}

  void step_finished(const StepRecord& step) override {
    const auto count = [&](const char* name) {
      const Measurement* found = step.find(name);
      return found != nullptr && found->value ? fmt::format("{:.0f}", *found->value) : "?";
    };
    fmt::print(stderr, "{1:<9} red {2:.4g} {0}: {3} to {4}, IR {5:.4g} {0}: {6} to {7}\n",
               stimulus_.scale().unit, printable(step.name), stimulus_.levels().red, count("red_count_min"),
               count("red_count_max"), stimulus_.levels().ir, count("ir_count_min"), count("ir_count_max"));
  }

 private:
  const LevelledStimulus& stimulus_;
};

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

void report_levelling(const Levelling& done, const LevelledStimulus& stimulus, bool marginal, bool json) {
  const std::string& unit = stimulus.scale().unit;
  if (json) {
    return print_json_value({{"file", stimulus.levels_file()},
                             {"levelled", done.utc},
                             {"reference", done.reference},
                             {"unit", unit},
                             {"red", done.levels.red},
                             {"ir", done.levels.ir},
                             {"counts", done.counts},
                             {"marginal", marginal}});
  }
  fmt::print("Levelled on {1}: red {2:.4g} {0}, IR {3:.4g} {0}. It then passes the plan{4}.\nStored in {5}\n",
             unit, done.reference, done.levels.red, done.levels.ir,
             marginal ? ", though only marginally" : "", stimulus.levels_file().string());
}

int level_station(const Toolkit& toolkit, const Arguments& arguments) {
  const std::string reference = printable(trim(arguments.text("--reference")));
  if (reference.empty()) throw InputError("--reference needs the serial number of the known good board.");
  const auto job =
      load_job(toolkit, arguments.text("PLAN"), arguments.text("--station"), arguments.text("--board"));
  const StationLock lock(job->station);
  job->station = find_slot(job->station, arguments.text("--slot")).station;
  const AbortFlag& abort = abort_on_signals();
  Bench bench =
      assemble_bench(toolkit.drivers, {.station = job->station, .board = job->board, .abort = &abort});
  const auto stimulus = std::dynamic_pointer_cast<LevelledStimulus>(bench.stimulus);
  if (!stimulus)
    job->station.document.root.refuse(
        "this station has no stimulus whose brightness can be set, so there is nothing to level.");
  const Step& step = levelling_step(job->plan);
  if (!arguments.has("--afresh")) refuse_another_reference(*stimulus, reference);

  LevellingProgress progress(*stimulus);
  const RunOptions options{.heading = {.serial = reference},
                           .firmware = arguments.text("--firmware"),
                           .abort = &abort,
                           .observer = &progress};
  Levelling done{
      .reference = reference, .operator_name = arguments.text("--operator"), .plan = job->plan.name};
  stimulus->try_levels(stimulus->levels());
  const Record search = run_plan(*job, bench, options, [&](Session& session) {
    done.counts = find_levels(session, *stimulus, step);
    if (!arguments.has("--afresh")) refuse_a_leap(*stimulus);
    session.record().steps = {
        {.name = "levelling", .outcome = Outcome::pass}};  // the rounds have no limits to judge
  });
  require_pass(search, reference);

  // From power-up, as any board will meet these levels.
  const Record proof = run_plan(*job, bench, options);
  require_pass(proof, reference);
  const auto instrument = std::ranges::find(proof.instruments, "stimulus", &InstrumentRecord::role);
  done.utc = proof.finished_utc;
  done.driver = instrument->driver;
  done.identity = instrument->identity;
  done.levels = stimulus->levels();
  write_levelling(stimulus->levels_file(), done, stimulus->scale());
  report_levelling(done, *stimulus, proof.marginal, arguments.json());
  return 0;
}

}  // namespace

Command level_command(const Toolkit& toolkit) {
  return {"level",
          "Set a station's stimulus so that a known good board lands in its count windows",
          "Put the reference board in the fixture first. Never level on a board under test: that would hide "
          "a weak\n"
          "LED or photodiode. The levels are stored, with the date, only if the board then passes the whole "
          "plan.\n\n"
          "Example:\n"
          "  oxirig level light-to-time/production --station line-1.toml --reference GOLD-01",
          {{"PLAN", "", "The plan whose count windows apply", true},
           {"--station", "S", "The station file", true},
           {"--reference", "SN", "The serial number of the known good board", true},
           {"--afresh", "", "Accept another reference board, or levels more than 10 % from the last"},
           {"--board", "B", "The board, in place of the station's or the plan's"},
           {"--slot", "NAME", "The slot that the board is in"},
           {"--firmware", "FILE", "Flash this first"},
           {"--operator", "NAME", "Who levelled it"}},
          [&toolkit](const Arguments& arguments) { return level_station(toolkit, arguments); }};
}

}  // namespace oxirig
