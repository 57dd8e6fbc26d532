// The folder that holds one run's record, reports and evidence.
#pragma once

#include <filesystem>

#include "rig/record/record.h"

namespace oxirig {

/// Makes a new folder such as 20260301T140509Z_A17, with _SIMULATED at its end for a simulated run. It is
/// never another run's. Throws RigError.
std::filesystem::path make_run_folder(const std::filesystem::path& parent, const Record& heading);

/// Writes record.json first, then junit.xml, measurements.csv and report.html, each whole or not at all.
/// A calibration adds its certificate and source code. Throws RigError, also where one exists already.
void write_reports(const Record& record, const std::filesystem::path& folder);

}  // namespace oxirig
