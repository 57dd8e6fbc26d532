#include <fmt/core.h>
#include <unistd.h>

#include <fstream>

#include "reports/console/console.h"
#include "reports/folder/run_folder.h"
#include "reports/json/record_json.h"
#include "reports/statistics/views/views.h"
#include "rig/base/files.h"
#include "rig/cli/results/results_commands.h"
#include "rig/cli/results/selection.h"

namespace oxirig {
namespace {

constexpr size_t kRunsOnATerminal = 50;

void regenerate_reports(Sql& database, const std::vector<RunSummary>& runs, const std::string& parent) {
  for (const RunSummary& run : runs) {
    const Record record = stored_record(database, run);
    const std::filesystem::path folder = make_run_folder(parent, record);
    write_reports(record, folder);
    fmt::print(stderr, "Reports: {}\n", folder.string());
  }
}

void export_measurements(const Arguments& arguments, Sql& database, const std::vector<RunSummary>& runs) {
  if (arguments.text("--measurements") == "-")
    return measurements_csv(database, runs, [](const std::string& row) { fmt::print("{}", row); });
  const std::filesystem::path file = output_file(arguments, "--measurements", database);
  const auto write = [&](const std::filesystem::path& temporary) {
    std::ofstream out(temporary, std::ios::binary);
    measurements_csv(database, runs, [&](const std::string& row) { out << row; });
    if (!out.flush())
      throw RigError(fmt::format("{} cannot be written. Check its folder and the disk.", file.string()));
  };
  write_atomically(file, write, IfExists::replace);
}

int run_history(const Arguments& arguments) {
  const bool csv_to_output = arguments.text("--csv") == "-";
  if (csv_to_output && arguments.json())
    throw InputError("--json and --csv - both want standard output. Give --csv a file.");
  const bool measurements_to_output = arguments.text("--measurements") == "-";
  if (measurements_to_output && (csv_to_output || arguments.json()))
    throw InputError("--measurements - needs standard output for itself. Give it a file.");
  RunFilter filter = selected_runs(arguments);
  const bool glance = filter.limit == 0 && isatty(STDOUT_FILENO) != 0 && !arguments.json() &&
                      !arguments.has("--csv") && !arguments.has("--out") && !arguments.has("--measurements");
  if (glance) filter.limit = kRunsOnATerminal;
  const auto database = selected_database(arguments);
  const auto runs = arguments.has("RUN") ? std::vector{find_run(*database, arguments.text("RUN"))}
                                         : find_runs(*database, filter);

  if (arguments.has("--out")) regenerate_reports(*database, runs, arguments.text("--out"));
  if (arguments.has("--csv") && !csv_to_output)
    write_output(arguments, "--csv", *database, history_csv(runs));
  if (arguments.has("--measurements")) export_measurements(arguments, *database, runs);
  if (measurements_to_output) return 0;
  if (csv_to_output) {
    fmt::print("{}", history_csv(runs));
  } else if (arguments.has("RUN")) {
    const Record record = stored_record(*database, runs.front());
    fmt::print("{}", arguments.json() ? record_to_json(record) : console_report(record, {.verbose = true}));
  } else if (arguments.json()) {
    fmt::print("{}", history_json(runs));
  } else if (arguments.has("--csv") || arguments.has("--measurements")) {
    fmt::print("Runs written to {}: {}\n", arguments.text("--csv", arguments.text("--measurements")),
               runs.size());
  } else {
    fmt::print("{}", history_text(runs));
    if (glance && runs.size() == kRunsOnATerminal)
      fmt::print("These are the newest {}; --limit shows more.\n", runs.size());
  }
  return 0;
}

}  // namespace

Command history_command() {
  return {
      .name = "history",
      .summary = "Find stored runs, export them, and make their reports again",
      .details =
          "Lists runs, newest first, or shows the whole of one.\n\n"
          "  oxirig history --serial A17\n"
          "  oxirig history --lot 2609 --outcome fail --since 7d --csv failures.csv\n"
          "  oxirig history 3fa9c1 --out reports",
      .options = with_selection_options(
          {{"RUN", "", "A run's id, or its beginning; --json then prints its record"},
           {"--csv", "FILE", "Write the list as CSV; - for standard output"},
           {"--measurements", "FILE", "Write every measurement of these runs as CSV; - for standard output"},
           {"--out", "DIR", "Make each run's reports again, in a new folder under DIR"}}),
      .run = run_history};
}

}  // namespace oxirig
