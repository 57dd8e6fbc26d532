#include "reports/database/open_run.h"
#include "reports/folder/run_folder.h"
#include "rig/cli/captures/capture_arguments.h"
#include "rig/cli/judging/capture_judge.h"
#include "rig/cli/judging/commands.h"
#include "rig/cli/judging/terminal.h"

namespace oxirig {
namespace {

int analyze_capture(const Toolkit& toolkit, const Arguments& arguments) {
  Record record = judge_capture(toolkit, arguments);
  if (arguments.has("--db")) OpenRun(*open_station_database(arguments.text("--db")), record).finish(record);
  std::filesystem::path folder;
  if (arguments.has("--out"))
    write_reports(record, folder = make_run_folder(arguments.text("--out"), record));
  return show_result(record, folder, arguments);
}

}  // namespace

Command analyze_command(const Toolkit& toolkit) {
  return {
      .name = "analyze",
      .summary = "Run a board's checks on a stored capture, or on a log of its serial port",
      .details =
          "The limits are the common ones of the board's plan. Checks against the stimulus are skipped "
          "unless\n"
          "--spo2 and --hr say what it was. The capture that a failed run keeps brings its own stimulus and "
          "limits.\n\n"
          "Examples:\n"
          "  oxirig analyze board.sr --board light-to-time --spo2 97 --hr 72\n"
          "  oxirig analyze serial.log --board my-board.toml --spo2 97\n"
          "  oxirig analyze board.vcd --board light-to-time --channel red=D0 --channel ir=D1 --channel tx=D3",
      .options = with_capture_options(
          {{"--board", "B", "The board: a path, or the name of a shipped one", true},
           {"--spo2", "X", "The stimulus's SpO2, in percent"},
           {"--hr", "X", "The stimulus's pulse rate, in bpm"},
           {"--channel", "ROLE=NAME", "The channel that a pin is on; 'ROLE=' leaves an optional pin out",
            false, true},
           {"--from", "TIME", "Judge only from this time on, such as 0.2s"},
           {"--to", "TIME", "Judge only up to this time"},
           {"--plan", "PLAN", "Take the limits from this plan"},
           {"--serial", "SN", "The board's serial number, for the record"},
           {"--out", "DIR", "Also write the reports, in a new folder here"},
           {"--db", "FILE", "Also store the result in this SQLite file"},
           {"--verbose", "", "List every measurement"}}),
      .run = [&toolkit](const Arguments& arguments) { return analyze_capture(toolkit, arguments); }};
}

}  // namespace oxirig
