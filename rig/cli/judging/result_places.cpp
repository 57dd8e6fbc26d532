#include "rig/cli/judging/result_places.h"

#include <fmt/core.h>
#include <unistd.h>

#include "reports/database/schema.h"
#include "rig/config/line.h"

namespace oxirig {

ResultPlaces result_places(const Arguments& arguments, const Station& station) {
  const LineSettings line = line_settings(station);
  ResultPlaces places{
      arguments.text("--db", line.database.string()),
      arguments.text("--out", line.reports.empty() ? kDefaultResultsFolder : line.reports.string())};
  if (arguments.has("--db") || !places.database.empty()) return places;

  places.database = default_database();
  std::error_code ignored;
  std::filesystem::create_directories(places.database.parent_path(), ignored);
  if (access(places.database.parent_path().c_str(), W_OK) != 0) {
    // A build server's account often has no home.
    const std::filesystem::path beside_reports = places.reports / "results.db";
    fmt::print(stderr, "warning: {} cannot be written, so runs go into {}.\n", places.database.string(),
               beside_reports.string());
    places.database = beside_reports;
  }
  return places;
}

Option database_option() {
  return {
      "--db", "FILE",
      "The SQLite file that stores every run (default: the station's, or ~/.local/share/oxirig/results.db)"};
}

}  // namespace oxirig
