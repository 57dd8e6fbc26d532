// The [line] table of a station file: what the station tests, where results go, and how it checks itself.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rig/config/station.h"

namespace oxirig {

/// Something of the user's own that is recorded with each run, such as a work order.
struct LineField {
  std::string name;
  std::string label;
  std::string pattern;  ///< as a plan's serial_pattern; empty for any text
  bool required = true;
};

struct RetestRule {
  std::optional<int> most;           ///< empty where a board may be tested any number of times
  std::vector<std::string> reasons;  ///< empty where any will do
};

struct LineSettings {
  std::string plan;                ///< a path or a shipped name; empty for the board's own plan
  std::filesystem::path database;  ///< empty for the default
  std::filesystem::path reports;   ///< likewise
  std::string server;              ///< the URL of the PostgreSQL database that stations share
  int failure_streak = 3;          ///< like failures in a row that bring a warning; 0 for never
  std::vector<std::string> known_good_serials;
  double known_good_every_s = 0;      ///< 0 where no such check is required
  std::filesystem::path operators;    ///< the file of their badges; empty where anyone may give a name
  std::vector<std::string> required;  ///< of "serial", "lot" and "operator"
  std::vector<LineField> fields;
  std::vector<std::string> route;                ///< the plans that a board must have passed
  std::optional<RetestRule> retests;             ///< where there is one, each retest needs a reason
  std::filesystem::path approvals;               ///< their folder; empty where any plan counts
  std::map<std::string, std::string> approvers;  ///< their public keys, by name
  std::optional<Setting> after_run;
  double after_run_timeout_s = 30;
};

/// Throws InputError.
LineSettings line_settings(const Station& station);

}  // namespace oxirig
