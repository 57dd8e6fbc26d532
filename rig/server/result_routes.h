// The routes that read stored runs.
#pragma once

#include "reports/database/query.h"
#include "rig/server/http.h"

namespace oxirig {

inline constexpr const char* kHtmlType = "text/html; charset=utf-8";

/// Nothing for any other route. `simulated` says which kind of run the statistics take, unless the query
/// does.
std::optional<HttpReply> results_reply(const HttpRequest& request, const std::filesystem::path& database,
                                       bool simulated);
/// `report` is what follows the run's id in the route.
HttpReply report_reply(Sql& database, const RunSummary& run, const std::string& report);

}  // namespace oxirig
