// A RunFilter from words, as the command line and the HTTP API both give them.
#pragma once

#include <chrono>
#include <map>

#include "reports/database/query.h"

namespace oxirig {

/// The keys are id, serial, lot, firmware, station, slot, plan, revision, field, operator, outcome (a list
/// with commas), since, until, simulated and limit. Throws InputError, with `prefix` before the key that it
/// names.
RunFilter parse_filter(const std::map<std::string, std::string>& words, const std::string& prefix,
                       std::chrono::system_clock::time_point now = std::chrono::system_clock::now());

}  // namespace oxirig
