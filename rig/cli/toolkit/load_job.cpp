#include "drivers/recordings/ppg_file.h"
#include "rig/checks/analysis.h"
#include "rig/cli/toolkit/toolkit.h"

namespace oxirig {

std::unique_ptr<Job> load_job(const Toolkit& toolkit, const std::string& plan, const std::string& station,
                              const std::string& board) {
  const Document plan_document = load_document("plan", plan);
  auto job = std::make_unique<Job>();
  job->station = parse_station(load_document("station", station));
  if (!board.empty()) {
    job->board = parse_board(load_document("board", board));
  } else {
    job->board = parse_board(
        load_document("board", job->station.board ? *job->station.board : plan_document.root["board"]));
  }
  job->checks = read_checks(job->board, toolkit.checks);
  job->plan = parse_plan(plan_document, job->board, catalogue_of(job->checks), load_recording);
  return job;
}

}  // namespace oxirig
