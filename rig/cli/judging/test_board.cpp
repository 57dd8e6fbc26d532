#include "rig/cli/judging/test_board.h"

#include <fmt/core.h>

#include "reports/folder/run_folder.h"
#include "rig/base/identity.h"
#include "rig/cli/judging/evidence.h"

namespace oxirig {

TestedBoard test_board(const Job& job, Bench& bench, RunOptions options, const std::filesystem::path& out,
                       const Procedure& procedure) {
  check_serial(job.plan, options.heading.serial);
  check_plan_fits(job, bench, options);
  options.heading.id = random_id();
  options.heading.started_utc = utc_text();
  options.heading.simulated = bench.simulated;
  TestedBoard tested;
  try {
    tested.folder = make_run_folder(out, options.heading);
  } catch (const RigError& error) {
    throw InputError(fmt::format("{} Or choose another folder with --out.", error.what()));
  }
  options.keep_evidence = [&](const Evidence& evidence) {
    return write_evidence(evidence, job.board, bench.simulated, tested.folder);
  };
  tested.record = run_plan(job, bench, options, procedure);
  try {
    write_reports(tested.record, tested.folder);
  } catch (const RigError& error) {
    // No board passes without a record, so a report that was written before the disk filled must go too.
    for (const char* name : {"record.json", "junit.xml", "measurements.csv", "report.html"}) {
      std::error_code ignored;
      if (tested.record.outcome == Outcome::pass) std::filesystem::remove(tested.folder / name, ignored);
    }
    tested.record.outcome = worst(tested.record.outcome, Outcome::error);
    tested.record.marginal = false;
    tested.record.diagnosis.insert(tested.record.diagnosis.begin(),
                                   {"rig", fmt::format("The result could not be stored: {}", error.what())});
  }
  return tested;
}

}  // namespace oxirig
