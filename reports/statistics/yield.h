// How many boards pass, and why the rest do not. A rig error or an abort says nothing of a board, and so
// counts neither for nor against it.
#pragma once

#include "reports/database/query.h"

namespace oxirig {

/// A board is a serial number under one plan. A run with no serial number is a board of its own.
struct Yield {
  size_t runs = 0;
  size_t errors = 0;
  size_t aborts = 0;
  size_t retests = 0;
  size_t marginal = 0;
  size_t boards = 0;
  size_t first_tests = 0;  ///< fewer than `boards` where some were first tested before these runs
  size_t first_passes = 0;
  size_t final_passes = 0;  ///< boards whose latest verdict is a pass

  std::optional<double> first_pass_pct() const;
  std::optional<double> final_pct() const;
};

/// Oldest first.
using RunList = std::vector<const RunSummary*>;

Yield yield_of(const RunList& runs);

struct CauseCount {
  std::string cause;
  std::string example;  ///< the latest diagnosis
  size_t count = 0;
  double pct = 0;
  double cumulative_pct = 0;
};

/// The first causes of runs with this outcome, commonest first. A board that fails again for the same cause
/// counts once.
std::vector<CauseCount> pareto_of(const RunList& runs, Outcome outcome);

inline bool has_verdict(const RunSummary& run) {
  return run.outcome == Outcome::pass || run.outcome == Outcome::fail;
}

}  // namespace oxirig
