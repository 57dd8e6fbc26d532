// The record as a note for the terminal.
#pragma once

#include <string>

#include "rig/record/record.h"

namespace oxirig {

struct ConsoleStyle {
  bool colour = false;
  bool verbose = false;  ///< lists every measurement
};

/// A line for each step, what failed and why, what was skipped, and last the verdict.
std::string console_report(const Record& record, const ConsoleStyle& style);

}  // namespace oxirig
