#include <fmt/core.h>

#include "reports/statistics/views/views.h"
#include "rig/cli/results/results_commands.h"
#include "rig/cli/results/selection.h"

namespace oxirig {
namespace {

int run_stats(const Arguments& arguments) {
  StatisticsRequest request{.filter = selected_runs(arguments),
                            .measurements = arguments.all("--measurement")};
  if (request.filter.limit > 0) request.measured_runs = request.filter.limit;
  const auto database = selected_database(arguments);
  const LineStatistics statistics = line_statistics(*database, request);
  if (arguments.has("--html")) write_output(arguments, "--html", *database, statistics_html(statistics));
  fmt::print("{}", arguments.json() ? statistics_json(statistics) : statistics_text(statistics));
  return 0;
}

}  // namespace

Command stats_command() {
  return {.name = "stats",
          .summary = "Yield, causes of failure, capability and drift of stored runs",
          .details =
              "Real and simulated runs are never mixed: simulated ones are shown, and marked, only with\n"
              "--simulated or where no real run matches.\n\n"
              "  oxirig stats --since 7d --html week.html\n"
              "  oxirig stats --db postgresql://quality@results.example/line --measurement ratio",
          .options = with_selection_options(
              {{"--html", "FILE", "Also write a page with histograms and control charts"},
               {"--measurement", "NAME", "Only this measurement, with or without limits; may be repeated",
                false, true}}),
          .run = run_stats};
}

}  // namespace oxirig
