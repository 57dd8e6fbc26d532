// Dates and times as ISO 8601 writes them.
#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace oxirig {

struct IsoTime {
  std::chrono::sys_seconds whole;  ///< in UTC, which is also what a time without a zone is taken to be in
  double fraction_s = 0;
  bool has_fraction = false;
  std::chrono::seconds last_unit{1};  ///< a day for a date alone, and a minute for a time without seconds
};

/// The whole of `text`: 2026-03-01, then optionally 'T' or a space and 14:05, :09, .250 and a zone such as Z
/// or +01:00.
std::optional<IsoTime> parse_iso_8601(std::string_view text);

}  // namespace oxirig
