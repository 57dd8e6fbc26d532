// Spreading a step's `sweep` table into its points.
#pragma once

#include <string>
#include <vector>

#include "rig/settings/setting.h"

namespace oxirig {

struct SweptValues {
  std::string label;            ///< to add to the step's name: "90", or "90-120bpm" for two keys
  std::vector<Setting> values;  ///< one for each swept key
};

/// Every combination of the keys' values, with the last key changing fastest. A key's values are a list, or
/// { from, to, step }. An empty table gives one point with no values.
std::vector<SweptValues> spread_sweep(const Setting& sweep, size_t max_points);

/// A quantity without its prefix: 0.002 for "2 ms".
double in_base_unit(const Setting& value);

}  // namespace oxirig
