// The [line] table of a station file: what the station tests, where results go, and how it checks itself.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "rig/config/station.h"

namespace oxirig {

struct LineSettings {
  std::string plan;                ///< a path or a shipped name; empty for the board's own plan
  std::filesystem::path database;  ///< empty for the default
  std::filesystem::path reports;   ///< likewise
  std::string server;              ///< the URL of the PostgreSQL database that stations share
  int failure_streak = 3;          ///< like failures in a row that bring a warning; 0 for never
  std::vector<std::string> known_good_serials;
  double known_good_every_s = 0;  ///< 0 where no such check is required
};

/// Throws InputError.
LineSettings line_settings(const Station& station);

}  // namespace oxirig
