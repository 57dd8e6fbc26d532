// Points for a fit, from tables and from records.
#pragma once

#include "rig/calibration/lot.h"
#include "rig/cli/shell/command.h"

namespace oxirig {

struct GatheredPoints {
  std::vector<BoardPoints> boards;
  std::vector<std::string> warnings;
  std::string columns;  ///< which ones were read from a table
  bool simulated = false;
  bool from_records = false;
  /// The largest that any record states.
  double phantom_spo2_uncertainty = 0;
  double phantom_ratio_uncertainty = 0;
};

/// Each of POINTS is a table, a record, a run's folder or a folder of runs. Throws InputError.
GatheredPoints gather_points(const Arguments& arguments);

}  // namespace oxirig
