#include <fmt/core.h>

#include "drivers/recordings/ppg_file.h"
#include "rig/base/files.h"
#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

namespace {

std::optional<double> clock_of(const Board& board) {
  const auto clock = board.figures.find("clock");
  return clock ? convert(clock->written_quantity(), "Hz") : std::nullopt;
}

/// A station names the variant that is tested on it. But a shipped station cannot know a user's own board
/// file, and must not silently pass firmware that this file would fail.
Board board_for(const Document& plan, Job& job) {
  if (!job.station.board) return parse_board(load_document("board", plan.root["board"]));
  Board variant = parse_board(load_document("board", *job.station.board));
  const auto named = plan.root.find("board");
  if (!named || !is_shipped_file(job.station.board->place().file)) return variant;
  const Document own = load_document("board", *named);
  Board board = parse_board(own);
  // Nor does its variant stand for a board of another family.
  if (!board.family.empty() && board.family != variant.family) return board;
  if (is_shipped_file(named->place().file) || is_shipped_file(own.sources.front().path)) return variant;
  if (clock_of(board) == clock_of(variant)) return board;
  job.warnings.push_back(fmt::format(
      "The plan's board file, {}, has another clock than this station, so the shipped '{}' was used. --board "
      "overrides that.",
      own.sources.front().path, variant.name));
  return variant;
}

}  // namespace

std::unique_ptr<Job> load_job(const Toolkit& toolkit, const std::string& plan, const std::string& station,
                              const std::string& board) {
  const Document plan_document = load_document("plan", plan);
  auto job = std::make_unique<Job>();
  job->station = parse_station(load_document("station", station));
  job->board = board.empty() ? board_for(plan_document, *job) : parse_board(load_document("board", board));
  job->checks = read_checks(job->board, toolkit.checks);
  job->plan = parse_plan(plan_document, job->board, catalogue_of(job->checks), load_recording);
  std::vector<std::string> unmeasured;
  for (const Setting& limit : plan_document.root.table("limits").entries()) {
    if (limit.is_table() && !job->plan.limits.contains(lower(limit.key()))) unmeasured.push_back(limit.key());
  }
  if (!unmeasured.empty()) {
    job->warnings.push_back(
        fmt::format("Board '{}' does not measure {}, so the plan's limits on those are left out. The shipped "
                    "board file has the checks to add.",
                    job->board.name, join(unmeasured)));
  }
  return job;
}

}  // namespace oxirig
