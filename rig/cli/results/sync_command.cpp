#include <fmt/core.h>

#include "reports/database/schema.h"
#include "reports/database/sync.h"
#include "rig/cli/results/results_commands.h"
#include "rig/config/line.h"
#include "rig/record/outcome.h"

namespace oxirig {
namespace {

int run_sync(const Arguments& arguments) {
  LineSettings line;
  if (arguments.has("--station"))
    line = line_settings(parse_station(load_document("station", arguments.text("--station"))));
  const std::string url = choose_server(arguments.text("SERVER", arguments.text("--server")), line.server);
  if (url.empty()) {
    throw InputError(
        "say where to send the runs: give a postgresql:// URL, set OXIRIG_SERVER, or give a --station whose "
        "[line] table has 'server'.");
  }
  const std::string file = arguments.text("--db", line.database.string());
  if (is_postgres_url(file))
    throw InputError("--db is the station's SQLite file. Give the server's URL without --db.");
  const auto station = file.empty() ? open_results(default_database().string(), IfMissing::create)
                                    : open_results(file, IfMissing::refuse);

  const AbortFlag& abort = abort_on_signals();
  SyncResult result;
  try {
    const auto server = open_results(url, IfMissing::create, &abort);
    if (arguments.has("--all")) forget_what_was_sent(*station);
    sync_runs(*station, *server, result, &abort);
  } catch (const RigError& error) {
    throw RigError(
        fmt::format("{}\nRuns sent: {}. The rest are safe in {}; sync again when the server is back.",
                    error.what(), result.sent, station->name()));
  }
  for (const std::string& problem : result.damaged) fmt::print(stderr, "oxirig: not sent: {}\n", problem);
  if (arguments.json()) {
    fmt::print("{{\"sent\": {}, \"already_there\": {}, \"damaged\": {}}}\n", result.sent,
               result.already_there, result.damaged.size());
  } else {
    fmt::print("Runs sent: {}. Already on the server: {}.\n", result.sent, result.already_there);
  }
  return result.damaged.empty() ? 0 : exit_code(Outcome::error);
}

}  // namespace

Command sync_command() {
  return {
      .name = "sync",
      .summary = "Send stored runs to the PostgreSQL database that stations share",
      .details =
          "Each run arrives exactly once, however often this is interrupted or repeated. The password comes\n"
          "from ~/.pgpass or PGPASSWORD.\n\n"
          "  oxirig sync postgresql://line1@results.example/line\n"
          "  oxirig sync --station line-1.toml",
      .options =
          {{"SERVER", "", "A postgresql:// URL (default: the station's, then $OXIRIG_SERVER)"},
           {"--server", "URL", "The same as SERVER"},
           {"--db", "FILE",
            "The station's SQLite file (default: the station's, then ~/.local/share/oxirig/results.db)"},
           {"--station", "S", "Take both from this station's [line] table"},
           {"--all", "", "Offer every run again, as after restoring the server from a backup"}},
      .run = run_sync};
}

}  // namespace oxirig
