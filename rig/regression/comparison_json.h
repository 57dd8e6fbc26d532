// A comparison as JSON, alone or as part of the newer run's record. docs/nightly.md lists the fields.
#pragma once

#include "rig/regression/compare.h"

namespace oxirig {

inline constexpr int kComparisonFormat = 1;

std::string comparison_to_json(const Comparison& comparison, const Record& baseline, const Record& current);

/// Makes the comparison part of `current`: a last step that fails on any regression, the worst of them in the
/// diagnosis, and the keys `baseline` and `regressions`.
void add_comparison(Record& current, const Comparison& comparison, const Record& baseline);
/// Undoes add_comparison(), so that the record can meet another baseline.
void drop_comparison(Record& record);

}  // namespace oxirig
