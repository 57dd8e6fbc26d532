// The record as a table, for spreadsheets.
#pragma once

#include <string>

#include "rig/record/record.h"

namespace oxirig {

/// A row for each measurement, or for a step or a run that has none. Each row names its run, so that files
/// can be joined.
std::string csv_report(const Record& record);

}  // namespace oxirig
