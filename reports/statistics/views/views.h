// Stored runs, statistics and gauge studies as text, CSV, JSON and HTML.
#pragma once

#include "reports/statistics/gauge_sources.h"
#include "reports/statistics/line_statistics.h"

namespace oxirig {

std::string history_text(const std::vector<RunSummary>& runs);
std::string history_csv(const std::vector<RunSummary>& runs);
std::string history_json(const std::vector<RunSummary>& runs);

/// A row for each measurement of these runs, oldest first, handed over one at a time.
void measurements_csv(Sql& database, const std::vector<RunSummary>& runs,
                      const std::function<void(const std::string& row)>& write);

std::string statistics_text(const LineStatistics& statistics);
std::string statistics_json(const LineStatistics& statistics);
std::string statistics_html(const LineStatistics& statistics);

std::string gauge_text(const GaugeData& data, const GaugeStudy& study);
std::string gauge_json(const GaugeData& data, const GaugeStudy& study);

}  // namespace oxirig
