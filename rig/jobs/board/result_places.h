// Where a station keeps its results.
#pragma once

#include <filesystem>

namespace oxirig {

inline constexpr const char* kDefaultResultsFolder = "oxirig-results";

struct ResultPlaces {
  std::filesystem::path database;
  std::filesystem::path reports;  ///< each run gets a new folder under it
};

}  // namespace oxirig
