// A comparison as JSON, alone or as part of the newer run's record. docs/nightly.md lists the fields.
#pragma once

#include "rig/regression/compare.h"

namespace oxirig {

inline constexpr int kComparisonFormat = 1;

std::string comparison_to_json(const Comparison& comparison, const Record& baseline, const Record& current);

/// Makes the comparison part of `current`: a last step that fails on any regression, the worst of them in the
/// diagnosis, and the keys `baseline` and `regressions`. It replaces an earlier comparison.
void add_comparison(Record& current, const Comparison& comparison, const Record& baseline);

}  // namespace oxirig
