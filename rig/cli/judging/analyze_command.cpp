#include <fmt/core.h>

#include "reports/database/open_run.h"
#include "reports/folder/run_folder.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/checks/edge_rate.h"
#include "rig/checks/judge.h"
#include "rig/checks/timing_diagram.h"
#include "rig/cli/captures/capture_arguments.h"
#include "rig/cli/judging/commands.h"
#include "rig/cli/judging/evidence.h"
#include "rig/cli/judging/terminal.h"

namespace oxirig {
namespace {

/// Role to channel name, from --channel, or else by the pin's name or role.
std::map<std::string, std::string> channels_for(const Board& board, const CaptureInfo& info,
                                                const Arguments& arguments) {
  const std::string file = arguments.text("CAPTURE");
  std::vector<std::string> roles;
  roles.reserve(board.pins.size());
  for (const Pin& pin : board.pins) roles.push_back(pin.role);
  const auto names_for = [&](const Pin& pin) -> const std::vector<std::string>& {
    return pin.analog ? info.analog_channels : info.channels;
  };

  std::map<std::string, std::string> chosen;
  for (const std::string& given : arguments.all("--channel")) {
    const size_t equals = given.find('=');
    if (equals == std::string::npos)
      throw InputError(
          fmt::format("--channel: write ROLE=NAME, such as red=D0, and not '{}'.", printable(given)));
    const std::string role = given.substr(0, equals);
    const auto pin = std::find_if(board.pins.begin(), board.pins.end(), [&](const Pin& p) {
      return same_letters(p.role, role) || same_letters(p.name, role);
    });
    if (pin == board.pins.end())
      throw InputError(fmt::format("--channel: board '{}' has no pin '{}'. {}", board.name, printable(role),
                                   suggest(role, roles)));
    const std::string name = given.substr(equals + 1);
    chosen[pin->role] =
        name.empty() && pin->optional ? "" : names_for(*pin)[find_channel(names_for(*pin), name, file)];
  }
  std::map<std::string, std::string> channels;
  for (const Pin& pin : board.pins) {
    auto place = match_channel(names_for(pin), pin.name);
    if (!place) place = match_channel(names_for(pin), pin.role);
    const std::string name = chosen.contains(pin.role) ? chosen[pin.role]
                             : place                   ? names_for(pin)[*place]
                                                       : "";
    if (name.empty() && pin.optional) continue;
    if (name.empty()) {
      throw InputError(
          {file}, fmt::format("it has no channel '{}'. Say which it is with --channel {}=NAME; it has: {}.",
                              pin.name, pin.role, printable(join(names_for(pin)))));
    }
    for (const auto& [role, other] : channels) {
      if (other == name)
        throw InputError(
            {file}, fmt::format("'{}' and '{}' are both on channel '{}'. Give each its own with --channel.",
                                role, pin.role, printable(name)));
    }
    channels[pin.role] = name;
  }
  if (channels.empty())
    throw InputError(
        {file},
        fmt::format("none of its channels is a pin of board '{}'. Name them with --channel.", board.name));
  return channels;
}

Conditions conditions_for(const Board& board, CaptureInfo info, const std::optional<StoredStep>& stored,
                          const Arguments& arguments) {
  if (stored) info.timebase_ppm = stored->timebase_ppm;
  Conditions conditions = stored ? stored->conditions : Conditions();
  const Conditions wiring =
      wiring_conditions(board, info, channels_for(board, info, arguments), conditions.port_latency_s);
  conditions.capture = wiring.capture;
  conditions.digital = wiring.digital;
  conditions.analog = wiring.analog;
  conditions.uart = wiring.uart;
  conditions.uart_latency_s = wiring.uart_latency_s;
  const auto spo2 = arguments.quantity("--spo2", "%", 0, 100);
  const auto rate = arguments.quantity("--hr", "bpm", 10, 600);
  if ((spo2 || rate) && !conditions.stimulus) conditions.stimulus.emplace();
  if (rate) conditions.stimulus->pulse_rate_bpm = rate;
  if (spo2 && conditions.stimulus->spo2 != spo2) {
    conditions.stimulus->spo2 = spo2;
    conditions.stimulus->ratio = board.curve.ratio(*spo2);
    if (!(*conditions.stimulus->ratio > 0)) conditions.stimulus->ratio.reset();
  }
  return conditions;
}

/// Those of --plan, or those that the capture was first judged by, or those of the board's own plan.
Limits limits_for(const Board& board, const Catalogue& catalogue, const std::optional<StoredStep>& stored,
                  const Arguments& arguments, Record& record) {
  Limits limits;
  if (stored && !arguments.has("--plan")) {
    parse_limits(stored->limits, catalogue, board, limits);
    return limits;
  }
  if (!arguments.has("--plan") && !board.plan.is_text())
    board.document.root.refuse("this board names no 'plan' to take limits from. Add one, or give --plan.");
  const Document plan = arguments.has("--plan") ? load_document("plan", arguments.text("--plan"))
                                                : load_document("plan", board.plan);
  record.plan = own_name(plan);
  add_files(record, plan.sources);
  limits = parse_common_limits(plan, board, catalogue);
  if (limits.empty())
    plan.root.refuse("this plan has no common [limits], which are what a capture is judged by. Add some.");
  return limits;
}

void feed_all(CaptureSource& capture, const std::vector<TimedBytes>& port_bytes, Analysis& analysis) {
  const AbortFlag& abort = abort_on_signals();
  auto burst = port_bytes.begin();
  for (LogicBlock block; capture.next(block); abort.throw_if_requested()) {
    const double end_s = static_cast<double>(block.end) * analysis.conditions().sample_s();
    for (; burst != port_bytes.end() && burst->time_s <= end_s; ++burst)
      analysis.feed_port(burst->time_s, burst->bytes);
    analysis.feed_logic(block);
  }
  for (; burst != port_bytes.end(); ++burst) analysis.feed_port(burst->time_s, burst->bytes);
}

int analyze_capture(const Toolkit& toolkit, const Arguments& arguments) {
  const Board board = parse_board(load_document("board", arguments.text("--board")));
  const std::vector<CheckRecipe> checks = read_checks(board, toolkit.checks);
  const Catalogue catalogue = catalogue_of(checks);
  Record record{.id = random_id(),
                .serial = arguments.text("--serial"),
                .board = board.name,
                .capture = arguments.text("CAPTURE"),
                .started_utc = utc_text(),
                .program_version = program_version()};
  add_files(record, board.document.sources);
  const std::unique_ptr<CaptureFile> capture = open_capture(arguments);
  const std::optional<StoredStep> stored = read_evidence(*capture, record.capture);
  const Limits limits = limits_for(board, catalogue, stored, arguments, record);

  Analysis analysis(board, checks, conditions_for(board, capture->info(), stored, arguments));
  try {
    feed_all(*capture, stored ? stored->port_bytes : std::vector<TimedBytes>(), analysis);
  } catch (const FloatingPin& error) {
    throw InputError({record.capture}, error.what());
  }
  Findings findings = analysis.findings();
  findings.add(kSupplyCurrent, Reading::not_applicable("a capture does not hold the supply's current"));
  StepRecord& step =
      record.steps.emplace_back(judge(findings, limits, catalogue, analysis.conditions()).step);
  step.name = stored ? stored->name : "capture";
  record.board_seconds = step.seconds = analysis.until_s();
  record.simulated = stored && stored->simulated;
  record.firmware.version = analysis.version();
  record.warnings = capture->notes();
  if (step.outcome == Outcome::fail && std::filesystem::is_regular_file(record.capture)) {
    step.timing = timing_diagram(step, board, analysis.conditions(), *open_capture(arguments));
  }
  conclude(record);
  record.diagnosis = diagnose(checks, record.steps);
  // A stored capture cannot be taken again, so a doubt about its probes is a cause to consider, not a retest.
  for (const std::string& doubt : findings.rig_doubts)
    record.diagnosis.insert(record.diagnosis.begin(), {"probe", doubt});
  if (step.outcome == Outcome::skipped)
    record.diagnosis.push_back({"rig", "Every check was skipped. Give --spo2 and --hr, or more channels."});
  record.finished_utc = utc_text();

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
      .summary = "Run a board's checks on a stored capture",
      .details =
          "The limits are the common ones of the board's plan. Checks against the stimulus are skipped "
          "unless\n"
          "--spo2 and --hr say what it was. The capture that a failed run keeps brings its own stimulus and "
          "limits.\n\n"
          "Examples:\n"
          "  oxirig analyze board.sr --board light-to-time --spo2 97 --hr 72\n"
          "  oxirig analyze board.vcd --board light-to-time --channel red=D0 --channel ir=D1 --channel tx=D3",
      .options = with_capture_options(
          {{"--board", "B", "The board: a path, or the name of a shipped one", true},
           {"--spo2", "X", "The stimulus's SpO2, in percent"},
           {"--hr", "X", "The stimulus's pulse rate, in bpm"},
           {"--channel", "ROLE=NAME", "The channel that a pin is on; 'ROLE=' leaves an optional pin out",
            false, true},
           {"--plan", "PLAN", "Take the limits from this plan"},
           {"--serial", "SN", "The board's serial number, for the record"},
           {"--out", "DIR", "Also write the reports, in a new folder here"},
           {"--db", "FILE", "Also store the result in this SQLite file"},
           {"--verbose", "", "List every measurement"}}),
      .run = [&toolkit](const Arguments& arguments) { return analyze_capture(toolkit, arguments); }};
}

}  // namespace oxirig
