// The drawings of a run's page, as SVG. Each is empty where the record has nothing for it.
#pragma once

#include <string>
#include <vector>

#include "rig/record/record.h"

namespace oxirig {

/// The board's SpO2 minus the stimulus's at each step, against its limits.
std::string spo2_error_figure(const Record& record);
/// The plethysmograms first, then the step's other signals.
std::vector<std::string> series_figures(const StepRecord& step);
std::string timing_figure(const StepRecord& step);
/// Small enough for a table's cell: where a value stands between its limits.
std::string limit_gauge(const Measurement& measurement);

}  // namespace oxirig
