#include "rig/cli/production/line_setup.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "reports/database/sync.h"
#include "rig/base/text.h"
#include "rig/cli/judging/line_options.h"
#include "rig/cli/judging/result_places.h"

namespace oxirig {
namespace {

/// A simulation that names no board may as well show the first one. A real station must not guess.
constexpr const char* kDemonstrationBoard = "light-to-time";

std::string chosen_plan(const Station& station, const LineSettings& line, const Arguments& arguments) {
  if (arguments.has("--plan") || !line.plan.empty()) return arguments.text("--plan", line.plan);
  const bool simulated = station.simulated || station_slots(station).front().station.bench;
  if (!arguments.has("--board") && !station.board && !simulated)
    station.document.root.refuse(
        "this station does not say what it tests. Give --plan, or add 'plan' to its [line] table.");
  const Board board =
      parse_board(station.board && !arguments.has("--board")
                      ? load_document("board", *station.board)
                      : load_document("board", arguments.text("--board", kDemonstrationBoard)));
  if (!board.plan.is_text())
    board.document.root.refuse("this board names no 'plan'. Add one, or give --plan.");
  return load_document("plan", board.plan).sources.front().path;
}

/// A virtual board goes at a speed that a person can watch, unless something says otherwise.
void set_pace(Station& station, const Arguments& arguments) {
  for (const char* option : {"--speed", "--seed"}) {
    if (arguments.has(option) && !station.bench)
      throw InputError(fmt::format("{} needs a virtual station, and '{}' is not one.", option, station.name));
  }
  if (!station.bench || (station.bench->has("speed") && !arguments.has("--speed"))) return;
  const std::string pace = fmt::format("speed = {}", arguments.quantity("--speed", "", 0, 1000).value_or(1));
  station.bench = station.bench->with("speed", parse_document("station", pace, "--speed").root["speed"]);
}

/// Or the first scan would show it, as a fault of the rig.
void require_writable(const std::filesystem::path& reports) {
  std::error_code ignored;
  std::filesystem::path folder = std::filesystem::absolute(reports, ignored);
  while (folder.has_relative_path() && !std::filesystem::exists(folder, ignored))
    folder = folder.parent_path();
  if (std::filesystem::is_directory(folder, ignored) && access(folder.c_str(), W_OK) == 0) return;
  throw InputError({reports.string()}, "reports cannot be written here. Choose another folder with --out.");
}

std::vector<std::string> chosen_faults(const Arguments& arguments) {
  std::vector<std::string> faults;
  for (const std::string& list : arguments.all("--fault")) {
    for (const std::string_view name : split(list, ','))
      faults.emplace_back(trim(name) == "none" ? "" : trim(name));
  }
  return faults;
}

}  // namespace

LineSetup line_setup(const Toolkit& toolkit, const Station& station, const Arguments& arguments) {
  LineSetup setup{.drivers = toolkit.drivers,
                  .settings = line_settings(station),
                  .lot = arguments.text("--lot"),
                  .operator_name = chosen_operator(arguments, line_settings(station)),
                  .firmware = arguments.text("--firmware"),
                  .first_seed = arguments.integer("--seed", 0, UINT64_MAX).value_or(1),
                  .faults = chosen_faults(arguments),
                  .fields = chosen_fields(arguments, line_settings(station))};
  const std::string plan = chosen_plan(station, setup.settings, arguments);
  for (SlotWiring& wiring : station_slots(station)) {
    set_pace(wiring.station, arguments);
    std::unique_ptr<Job> job =
        load_job(toolkit, plan, arguments.text("--station"), arguments.text("--board"));
    job->station = wiring.station;
    setup.slots.push_back({std::move(wiring), std::move(job)});
  }
  const auto asks = [](const Step& step) { return !step.question.empty(); };
  if (arguments.has("--terminal") && isatty(STDIN_FILENO) == 0 && setup.slots.size() > 1 &&
      std::ranges::any_of(setup.slots[0].job->plan.steps, asks)) {
    throw InputError(
        "this plan asks questions, and several slots ask them in no fixed order, so a pipe could answer for "
        "the wrong board. "
        "Use a terminal, the page or the API.");
  }
  const ResultPlaces places = result_places(arguments, station);
  require_writable(places.reports);
  setup.settings.database = places.database;
  setup.settings.reports = places.reports;
  setup.settings.server = choose_server(arguments.text("--server"), setup.settings.server);
  return setup;
}

}  // namespace oxirig
