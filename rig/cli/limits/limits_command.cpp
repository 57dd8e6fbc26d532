#include "rig/cli/limits/limits_command.h"

#include <fmt/core.h>

#include <algorithm>

#include "reports/limits/limits_reports.h"
#include "rig/base/files.h"
#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/cli/results/selection.h"
#include "rig/jobs/limits/limits_plan.h"

namespace oxirig {
namespace {

namespace fs = std::filesystem;

constexpr size_t kLargestPlanBytes = 1 << 20;

/// The lot may have been tested with a variant that its station named.
std::unique_ptr<Job> job_of_the_lot(const Toolkit& toolkit, const Arguments& arguments,
                                    std::unique_ptr<Job> job, const std::vector<RunSummary>& runs) {
  if (runs.empty()) return job;
  const std::string& board = runs.back().board;
  if (const auto other =
          std::ranges::find_if(runs, [&](const RunSummary& run) { return run.board != board; });
      other != runs.end()) {
    throw InputError(
        fmt::format("the runs are of two kinds of board, '{}' and '{}'. Choose one with --station or --lot.",
                    printable(board), printable(other->board)));
  }
  if (board == job->board.name || arguments.has("--board")) return job;
  try {
    return load_job(toolkit, arguments.text("PLAN"), "virtual", board);
  } catch (const InputError&) {
    throw InputError(fmt::format(
        "the lot was tested as board '{}', and the plan names '{}'. Give that board's file with --board.",
        printable(board), job->board.name));
  }
}

void check_replaceable(const fs::path& out, const Job& job) {
  std::error_code ignored;
  if (!fs::is_regular_file(out, ignored) || fs::file_size(out, ignored) == 0) return;
  const auto is_out = [&](const SourceFile& source) { return fs::equivalent(source.path, out, ignored); };
  if (std::ranges::any_of(job.plan.document.sources, is_out))
    throw InputError(fmt::format(
        "--out: '{}' is part of the plan that the new one extends. Name another file.", out.string()));
  if (fs::file_size(out, ignored) > kLargestPlanBytes ||
      !read_file(out, kLargestPlanBytes).starts_with(kDrawnPlanMark))
    throw InputError(
        fmt::format("--out: '{}' exists, and this command did not write it. Name another file, or remove it.",
                    out.string()));
}

int run_limits(const Toolkit& toolkit, const Arguments& arguments) {
  std::unique_ptr<Job> job = load_job(toolkit, arguments.text("PLAN"), "virtual", arguments.text("--board"));
  const fs::path out = arguments.text("--out");
  const fs::path page = arguments.text("--html", fs::path(out).replace_extension(".html").string());
  if (page == out)
    throw InputError("--out names the plan, and its page would have the same name. End it in .toml.");
  check_replaceable(out, *job);
  RunFilter filter = selected_runs(arguments);
  if (filter.plan.empty()) filter.plan = job->plan.name;
  const auto database = selected_database(arguments);
  const std::vector<RunSummary> runs = pilot_runs(*database, filter);
  if (runs.empty()) {
    throw InputError(
        fmt::format("no run of '{}' with a verdict matches, and limits need at least {} boards. 'oxirig "
                    "history' lists the runs; --plan takes those of another plan.",
                    printable(filter.plan), kLeastPilotBoards));
  }
  job = job_of_the_lot(toolkit, arguments, std::move(job), runs);
  DrawnLimits drawn = draw_limits(read_pilot_lot(*database, runs, job->plan, catalogue_of(job->checks)));
  find_faults_let_through(toolkit, *job, abort_on_signals(), drawn);
  write_output(arguments, "--out", *database, drawn_plan_text(drawn, *job, arguments.text("PLAN"), out));
  const std::map<std::string, std::vector<std::string>> page_option = {{"--html", {page.string()}}};
  write_output(Arguments(page_option), "--html", *database, drawn_limits_html(drawn, job->plan.name));
  fmt::print("{}", arguments.json() ? drawn_limits_json(drawn, job->plan.name)
                                    : drawn_limits_text(drawn, job->plan.name));
  fmt::print(arguments.json() ? stderr : stdout, "\nThe new plan is {}, and the plots are in {}\n",
             out.string(), page.string());
  return 0;
}

}  // namespace

Command limits_command(const Toolkit& toolkit) {
  return {.name = "limits",
          .summary = "Draw a plan's process limits, such as count windows, from a pilot lot",
          .details =
              "Writes a plan that extends PLAN. Limits of the specification never move. The lot needs 30 "
              "sound boards.\n\n"
              "  oxirig limits light-to-time/production --lot pilot-1 --out line.toml",
          .options = with_selection_options(
              {{"PLAN", "", "The plan that the lot was tested with", true},
               {"--out", "FILE", "The new plan", true},
               {"--html", "FILE", "The page with a plot for each limit (default: beside the new plan)"},
               {"--board", "B", "The board's variant, where it is neither the plan's nor a shipped one"}}),
          .run = [&toolkit](const Arguments& arguments) { return run_limits(toolkit, arguments); }};
}

}  // namespace oxirig
