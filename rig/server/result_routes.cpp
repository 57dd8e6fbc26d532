#include "rig/server/result_routes.h"

#include <fmt/core.h>

#include "reports/certificate/certificate.h"
#include "reports/csv/record_csv.h"
#include "reports/database/filter_text.h"
#include "reports/database/open_run.h"
#include "reports/database/rows.h"
#include "reports/html/record_html.h"
#include "reports/junit/junit.h"
#include "reports/statistics/views/views.h"

namespace oxirig {
namespace {

using Query = std::map<std::string, std::string>;

constexpr const char* kCsvType = "text/csv; charset=utf-8";
constexpr size_t kRunsByDefault = 100;
constexpr size_t kMostRuns = 10'000;
/// A reply is held in memory.
constexpr size_t kMostExportBytes = size_t{128} << 20;

std::vector<RunSummary> runs_for(Sql& database, const Query& query) {
  RunFilter filter = parse_filter(query, "");
  if (filter.limit > kMostRuns) throw InputError(fmt::format("limit: give at most {}.", kMostRuns));
  if (filter.limit == 0) filter.limit = kRunsByDefault;
  return find_runs(database, filter);
}

LineStatistics statistics_for(Sql& database, Query query, bool simulated, StatisticsRequest request = {}) {
  if (const auto name = query.extract("measurement")) request.measurements = {name.mapped()};
  request.filter = parse_filter(query, "");
  if (!request.filter.simulated) request.filter.simulated = simulated;
  return line_statistics(database, request);
}

std::string exported_measurements(Sql& database, const Query& query) {
  std::string text;
  measurements_csv(database, find_runs(database, parse_filter(query, "")), [&](const std::string& row) {
    text += row;
    if (text.size() > kMostExportBytes)
      throw InputError(
          "these are too many measurements for one reply. Narrow the filters, or use 'oxirig history "
          "--measurements'.");
  });
  return text;
}

}  // namespace

std::optional<HttpReply> results_reply(const HttpRequest& request, const std::filesystem::path& database,
                                       bool simulated) {
  const auto open = [&] { return open_station_database(database); };
  const std::string& path = request.path;
  const Query& query = request.query;
  if (path == "/api/v1/runs") return HttpReply{200, history_json(runs_for(*open(), query))};
  if (path == "/api/v1/measurements.csv")
    return HttpReply{200, exported_measurements(*open(), query), kCsvType};
  if (path == "/api/v1/stats")
    return HttpReply{200, statistics_json(statistics_for(*open(), query, simulated))};
  if (path == "/api/v1/yield")
    return HttpReply{200, statistics_json(statistics_for(*open(), query, simulated, {.measured_runs = 0}))};
  if (path == "/stats")
    return HttpReply{200, statistics_html(statistics_for(*open(), query, simulated)), kHtmlType};
  return std::nullopt;
}

HttpReply report_reply(Sql& database, const RunSummary& run, const std::string& report) {
  const Record record = stored_record(database, run);
  if (report.empty() || report == "/record.json") return {200, stored_json(database, run.seq)};
  if (report == "/report.html") return {200, html_report(record), kHtmlType};
  if (report == "/junit.xml") return {200, junit_report(record), "application/xml"};
  if (report == "/measurements.csv") return {200, csv_report(record), kCsvType};
  for (OutputFile& file : calibration_files(record)) {
    if (report != "/" + file.name) continue;
    return {200, std::move(file.content),
            report.ends_with(".html")   ? kHtmlType
            : report.ends_with(".json") ? "application/json"
                                        : "text/plain; charset=utf-8"};
  }
  throw HttpError(404,
                  "a run has record.json, report.html, junit.xml and measurements.csv. Only a calibration "
                  "has certificate.html.");
}

}  // namespace oxirig
