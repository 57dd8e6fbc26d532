// The time column of a logic analyzer's CSV export.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace oxirig {

/// In two parts, as one double cannot hold a date to the nanosecond.
struct CsvTime {
  int64_t whole = 0;
  double fraction = 0;

  double since(const CsvTime& origin) const {
    return static_cast<double>(whole - origin.whole) + (fraction - origin.fraction);
  }
};

/// A number with a decimal point or comma, or an ISO 8601 time, which is in seconds.
std::optional<CsvTime> parse_csv_time(std::string_view text);

/// What a column's heading says of it.
struct TimeHeading {
  bool counts_samples = false;
  std::optional<double> unit_s;
};

/// Nothing if the heading is not that of a time column.
std::optional<TimeHeading> parse_time_heading(std::string_view heading);

}  // namespace oxirig
