#include "rig/cli/production/serve_command.h"

#include <fmt/core.h>

#include <cstdlib>

#include "drivers/commands/station_lock.h"
#include "reports/database/open_run.h"
#include "reports/database/sync.h"
#include "reports/statistics/views/views.h"
#include "rig/base/encoding.h"
#include "rig/base/files.h"
#include "rig/base/text.h"
#include "rig/cli/judging/line_options.h"
#include "rig/cli/judging/result_places.h"
#include "rig/cli/production/banner.h"
#include "rig/cli/production/line_setup.h"
#include "rig/cli/production/terminal.h"
#include "rig/server/api.h"
#include "rig/server/http_server.h"

namespace oxirig {
namespace {

constexpr int kDefaultPort = 8750;
constexpr size_t kMaxTokenFileBytes = 1024;

std::string chosen_token(const Arguments& arguments) {
  if (!arguments.has("--token-file")) {
    const char* variable = std::getenv("OXIRIG_TOKEN");
    return variable != nullptr ? variable : "";
  }
  const std::string file = arguments.text("--token-file");
  std::string token(trim(decode_text(read_file(file, kMaxTokenFileBytes), file)));
  if (token.empty()) throw InputError({file}, "this holds no token. Make one with 'openssl rand -hex 16'.");
  return token;
}

Access chosen_access(const Arguments& arguments) {
  Access access{.port = static_cast<int>(arguments.integer("--port", 0, 65535).value_or(kDefaultPort)),
                .token = chosen_token(arguments),
                .host_names = arguments.all("--host-name")};
  if (const std::string address = arguments.text("--listen", "localhost"); address != "localhost")
    access.address = address;
  check_access(access);
  return access;
}

void print_now(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
}

int serve_http(Line& line, const BackgroundSync* sync, const Access& access, const AbortFlag& stop,
               bool json) {
  const Api api(line, sync);
  const HttpServer server(access, [&api](const HttpRequest& request) { return api.respond(request); });
  const LineState state = line.state();
  print_now(json
                ? fmt::format("{{\"url\": \"{}\"}}\n", server.url())
                : fmt::format("Station {}{} runs {}, and stores results in {}\nOpen {}{}\nCtrl-C stops it.\n",
                              printable(state.station), state.simulated ? " (SIMULATED)" : "",
                              printable(state.plan), line.database().string(), server.url(),
                              access.token.empty() ? "" : " with #token=TOKEN after it"));
  if (!json) print_now(opening_text(state, {.simulated = state.simulated}));
  for (uint64_t shown = 0; !stop.requested();) {
    for (const LineEvent& event : line.events().after(shown, 0.1)) {
      shown = event.id;
      if (!json && (event.verdict || event.type == "warning"))
        print_now(event_text(event, {.simulated = state.simulated}));
    }
  }
  line.close();
  return 0;
}

int serve_terminal(Line& line, const AbortFlag& stop, bool json) {
  const TerminalResult result = run_terminal(line, stop, json ? stderr : stdout);
  if (json) {
    const auto database = open_station_database(line.database());
    std::vector<RunSummary> runs;
    for (const std::string& id : result.run_ids) {
      for (RunSummary& run : find_runs(*database, {.id = id})) runs.push_back(std::move(run));
    }
    print_now(history_json(runs));
  }
  return exit_code(result.worst);
}

int serve(const Toolkit& toolkit, const Arguments& arguments) {
  const AbortFlag& stop = abort_on_signals();
  const Access access = chosen_access(arguments);
  const Station station = parse_station(load_document("station", arguments.text("--station")));
  const std::string server = choose_server(arguments.text("--server"), line_settings(station).server);
  Line line(line_setup(toolkit, station, arguments));
  const StationLock lock(station);
  const auto sync = server.empty() ? nullptr : std::make_unique<BackgroundSync>(line.database(), server);
  if (arguments.has("--terminal")) return serve_terminal(line, stop, arguments.json());
  return serve_http(line, sync.get(), access, stop, arguments.json());
}

}  // namespace

Command serve_command(const Toolkit& toolkit) {
  return {
      .name = "serve",
      .summary = "Run a production station: the operator's page and its HTTP API, or a loop in the terminal",
      .details =
          "Each board that is scanned is tested, stored, and given a verdict.\n\n"
          "  oxirig serve --station line-1.toml\n"
          "  oxirig serve --station virtual-line --fault none,red-led-dim,serial-unplugged\n"
          "  oxirig serve --station line-1.toml --terminal --lot 2609",
      .options = {{"--station", "S", "What is plugged in where; 'virtual' and 'virtual-line' simulate it all",
                   true},
                  {"--plan", "PLAN", "What to test (default: the station's plan, or its board's)"},
                  {"--board", "B", "The board's variant, in place of the station's or the plan's"},
                  {"--terminal", "", "Take serial numbers from standard input, and serve no page"},
                  {"--lot", "LOT", "The lot, until the operator changes it"},
                  {"--operator", "NAME", "Who runs the station, likewise"},
                  field_option(),
                  {"--firmware", "FILE", "An image to flash into every board"},
                  database_option(),
                  {"--out", "DIR", "Where each run gets a folder of reports (default: oxirig-results)"},
                  {"--server", "URL", "Send runs to this PostgreSQL database in the background"},
                  {"--port", "N", "The port to listen on; 0 takes any that is free (default: 8750)"},
                  {"--listen", "ADDRESS",
                   "The address to listen on; any but loopback needs a token (default: 127.0.0.1)"},
                  {"--token-file", "FILE", "Holds the token that clients must send (default: $OXIRIG_TOKEN)"},
                  {"--host-name", "NAME", "A name by which clients reach this computer; may be repeated",
                   false, true},
                  {"--speed", "X",
                   "Virtual stations: 1 is real time (the default), and 0 as fast as possible"},
                  {"--fault", "LIST",
                   "Virtual stations: the faults of successive boards; 'none' is a good one", false, true},
                  {"--seed", "N", "Virtual stations: the first board's seed (default: 1)"}},
      .run = [&toolkit](const Arguments& arguments) { return serve(toolkit, arguments); }};
}

}  // namespace oxirig
