// The tables and sentences that the terminal and the page both show of a line's statistics.
#pragma once

#include "reports/format/phrases.h"
#include "reports/statistics/line_statistics.h"
#include "reports/statistics/views/listing.h"

namespace oxirig {

inline constexpr const char* kSimulatedStatistics = "SIMULATED: these runs tested no real board";

Facts statistics_facts(const LineStatistics& statistics);
/// A sentence for each slot that has drifted or stands apart, and each build that moved a measurement.
std::vector<std::string> statistics_alerts(const LineStatistics& statistics);
Listing pareto_listing(const std::vector<CauseCount>& causes);
Listing rig_error_listing(const std::vector<CauseCount>& causes);
/// By plan, slot, lot and firmware, where there is more than one.
std::vector<Listing> yield_listings(const LineStatistics& statistics);

using MeasurementList = std::vector<const MeasurementStatistics*>;
/// The lowest Cpk first, and last those that have none.
MeasurementList by_capability(const LineStatistics& statistics);
/// With its step, and its plan where there are several.
std::string measurement_title(const LineStatistics& statistics, const MeasurementStatistics& measurement);
Listing capability_listing(const LineStatistics& statistics, const MeasurementList& measurements);

}  // namespace oxirig
