// What a station concludes from its own stored runs. In each function `run` gives the station, the slot, the
// plan, the serial number and whether it is simulated.
#pragma once

#include <chrono>

#include "reports/database/query.h"
#include "rig/config/line.h"

namespace oxirig {

bool is_known_good(const LineSettings& line, const std::string& serial);

/// A slot's latest check with a known good board.
struct KnownGoodCheck {
  std::string started_utc;  ///< empty where there has been none
  bool passed = false;
};
KnownGoodCheck latest_known_good(Sql& database, const LineSettings& line, const Record& run);

/// Why the slot may test no other board until a known good one has passed; empty where it may.
std::string known_good_due(const LineSettings& line, const KnownGoodCheck& latest,
                           std::chrono::system_clock::time_point now = std::chrono::system_clock::now());

/// A warning where the slot's latest boards all failed for one cause; otherwise empty.
std::string failure_streak(Sql& database, const LineSettings& line, const Record& run);

/// This board's passes and failures under this plan, newest first. Any makes the run a retest.
std::vector<RunSummary> earlier_verdicts(Sql& database, const Record& run);

}  // namespace oxirig
