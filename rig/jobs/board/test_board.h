// Testing one board and keeping the result: what `run` and the production line have in common.
#pragma once

#include "rig/jobs/board/result_places.h"
#include "rig/sequencer/run.h"

namespace oxirig {

struct TestedBoard {
  Record record;
  std::filesystem::path folder;  ///< holds its reports and evidence
  std::string streak;            ///< a warning, where the latest boards all failed as this one did
};

/// Adds to a finished run's record and folder before either is stored. May throw RigError.
using Amendment = std::function<void(Record& record, const std::filesystem::path& folder)>;

/// Runs the job, and stores it in the database and in a new folder. Before any instrument moves it throws
/// InputError, or RigError where the database is full or a known good board is due; after that, nothing. A
/// result that cannot be stored becomes an error. Prints nothing. The usual procedure is
/// choose_procedure()'s. The line's rules are applied, unless the heading's `retest` shows that they have
/// been.
TestedBoard test_board(const Job& job, Bench& bench, RunOptions options, const ResultPlaces& places,
                       const Procedure& procedure = {}, const Amendment& amend = {});

/// The same, where `run` makes the record in place of run_plan(), as on several benches like `bench`.
TestedBoard test_board_by(const std::function<Record(const RunOptions& options)>& run, const Job& job,
                          const Bench& bench, RunOptions options, const ResultPlaces& places,
                          const Amendment& amend = {});

}  // namespace oxirig
