// oxirig level: setting a station's stimulus on its reference board.
#include "drivers/commands/station_lock.h"
#include "rig/base/text.h"
#include "rig/cli/station/json_output.h"
#include "rig/cli/station/station_commands.h"
#include "rig/config/slots.h"
#include "rig/station/level_station.h"

namespace oxirig {
namespace {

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

int run_level(const Toolkit& toolkit, const Arguments& arguments) {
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
  LevellingProgress progress(*stimulus);
  const LevelledStation done =
      level_station(*job, bench, *stimulus,
                    {.heading = {.serial = reference, .operator_name = arguments.text("--operator")},
                     .firmware = arguments.text("--firmware"),
                     .abort = &abort,
                     .observer = &progress},
                    arguments.has("--afresh"));
  report_levelling(done.levelling, *stimulus, done.marginal, arguments.json());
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
          [&toolkit](const Arguments& arguments) { return run_level(toolkit, arguments); }};
}

}  // namespace oxirig
