// Where a station keeps its results.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/config/station.h"

namespace oxirig {

inline constexpr const char* kDefaultResultsFolder = "oxirig-results";

struct ResultPlaces {
  std::filesystem::path database;
  std::filesystem::path reports;  ///< each run gets a new folder under it
};

/// From --db and --out, or else the station's [line] table, or else the usual places.
ResultPlaces result_places(const Arguments& arguments, const Station& station);

Option database_option();

}  // namespace oxirig
