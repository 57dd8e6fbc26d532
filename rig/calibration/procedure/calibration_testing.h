// A calibration on the virtual bench, for tests and studies.
#pragma once

#include "rig/calibration/json/calibration_json.h"
#include "rig/calibration/procedure/procedure.h"
#include "rig/testing/testing.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig::test {

struct VirtualCalibration {
  /// The texts are added to the shipped calibration plan, virtual station and board.
  VirtualCalibration(const std::string& plan, const std::string& station, const std::string& board = "",
                     uint64_t seed = 1, const std::string& fault = "")
      : job(load_job(toolkit, scratch.write("plan.toml", "extends = 'light-to-time/calibration'\n" + plan),
                     scratch.write("station.toml", "extends = 'virtual'\n" + station),
                     scratch.write("board.toml", "extends = 'light-to-time'\n" + board))),
        bench(assemble_bench(toolkit.drivers,
                             {.station = job->station, .board = job->board, .seed = seed, .fault = fault})) {}

  Calibration run(const ProcedureOptions& options = {}) {
    record = run_plan(*job, bench, {.abort = &abort}, choose_procedure(*job, options));
    const auto section = record.sections.find(kCalibrationSection);
    return section == record.sections.end() ? Calibration()
                                            : calibration_from_json(section->second, "record");
  }

  Scratch scratch;
  Toolkit toolkit = standard_toolkit();
  std::unique_ptr<Job> job;
  Bench bench;
  AbortFlag abort;
  Record record;
};

}  // namespace oxirig::test
