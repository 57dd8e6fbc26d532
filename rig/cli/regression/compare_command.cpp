#include <fmt/core.h>

#include "reports/comparison/comparison_reports.h"
#include "rig/base/files.h"
#include "rig/cli/baseline/stored_records.h"
#include "rig/cli/regression/commands.h"
#include "rig/regression/comparison_json.h"

namespace oxirig {
namespace {

int run_compare(const Arguments& arguments) {
  const Record baseline = load_baseline(arguments.text("OLD"));
  Record current = load_one_record(arguments.text("NEW"));
  drop_comparison(current);
  const Comparison comparison = compare_records(baseline, current);
  const ComparedRuns runs{baseline, current, comparison};
  fmt::print("{}", arguments.json() ? comparison_to_json(comparison, baseline, current)
                                    : comparison_console(runs, arguments.has("--verbose")));
  if (arguments.has("--out")) {
    const std::filesystem::path folder = make_new_folder(arguments.text("--out"), "comparison");
    write_comparison_reports(runs, folder);
    fmt::print(arguments.json() ? stderr : stdout, "Reports: {}\n", folder.string());
  }
  return exit_code(comparison.outcome);
}

}  // namespace

Command compare_command() {
  return {.name = "compare",
          .summary = "Compare two records, measurement by measurement",
          .details =
              "A regression is a new failure, a check that has vanished, or a measurement that has moved by "
              "more\n"
              "than both its uncertainty and the plan's drift allowance, even inside its limits. Exits with "
              "1 if\n"
              "there is one, and with 3 if the newer run ended as an error.\n\n"
              "  oxirig compare baseline.json tonight/record.json --out reports",
          .options = {{"OLD", "", "The baseline: a record.json, or a folder that holds one run", true},
                      {"NEW", "", "The run to judge, likewise", true},
                      {"--out", "DIR", "Write JSON, JUnit, Markdown and HTML reports to a new folder in DIR"},
                      {"--verbose", "", "List every measurement"}},
          .run = run_compare};
}

}  // namespace oxirig
