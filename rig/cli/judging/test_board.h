// Testing one board and keeping the result: what `run` and the production line have in common.
#pragma once

#include "rig/sequencer/run.h"

namespace oxirig {

inline constexpr const char* kDefaultResultsFolder = "oxirig-results";

struct TestedBoard {
  Record record;
  std::filesystem::path folder;  ///< holds its reports and evidence
};

/// Runs the job, with a new folder under `out` for its files. Throws InputError before any instrument moves,
/// and nothing after that. A result that cannot be stored becomes an error. Prints nothing.
TestedBoard test_board(const Job& job, Bench& bench, RunOptions options, const std::filesystem::path& out,
                       const Procedure& procedure = {});

}  // namespace oxirig
