// A comparison in words, the same in every report.
#pragma once

#include "rig/regression/compare.h"

namespace oxirig {

/// "NEW FAILURE", "MOVED", "fixed": regressions are in capitals.
std::string change_label(ChangeKind kind);

/// The cells of a change's row. Each is empty where it is not known.
struct ChangeCells {
  std::string before;   ///< "97.04 %"
  std::string after;    ///< "96.21 %"
  std::string shift;    ///< "-0.83"
  std::string allowed;  ///< "±0.3"
  std::string note;     ///< with the limits, for a failure
};
ChangeCells change_cells(const MeasurementChange& change);

/// "spo2-90 reported_spo2 moved from 90.0 % to 89.2 % (-0.8, allowed ±0.3)".
std::string change_sentence(const MeasurementChange& change);

/// "3 regressions: 1 new failure, 2 moved. 412 unchanged."
std::string comparison_summary(const Comparison& comparison);

/// What most likely lies behind the regressions, in a sentence or two; empty where there is none.
std::string comparison_cause(const Comparison& comparison, const Record& current);

/// "oximeter.elf, version 1.4, sha256 0a1b2c3d4e5f", or nothing if the record names no firmware.
std::string firmware_words(const FirmwareRecord& firmware);

}  // namespace oxirig
