// A comparison for a terminal, a CI system, a pull request and a browser.
#pragma once

#include <filesystem>

#include "reports/format/phrases.h"
#include "rig/regression/compare.h"

namespace oxirig {

/// A comparison with the two records that it is of.
struct ComparedRuns {
  const Record& baseline;
  const Record& current;
  const Comparison& comparison;
};

/// Lists all but what is unchanged, added or not judged; `verbose` lists those too.
std::string comparison_console(const ComparedRuns& runs, bool verbose = false);
/// A case for each measurement that was judged, which fails where it is a regression.
std::string comparison_junit(const ComparedRuns& runs);
/// Short enough for a job summary or a comment.
std::string comparison_markdown(const ComparedRuns& runs);
/// With each step's traces laid over the baseline's.
std::string comparison_html(const ComparedRuns& runs);

/// Writes comparison.json, .xml, .md and .html. Throws RigError, also where one exists already.
void write_comparison_reports(const ComparedRuns& runs, const std::filesystem::path& folder);

/// "PASS", "REGRESSION", "ERROR" or "ABORTED".
std::string comparison_word(const Comparison& comparison);
/// When, where and with which firmware each run was made.
Facts compared_facts(const ComparedRuns& runs);
/// Empty unless a run was simulated.
std::string compared_simulation_notice(const ComparedRuns& runs);
/// The comparison's warnings, and what went wrong with the rig if the newer run ended early.
std::vector<std::string> compared_notes(const ComparedRuns& runs);

}  // namespace oxirig
