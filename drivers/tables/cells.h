// What one cell of a table holds: a number in any country's spelling, a time of day, or a heading.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oxirig {

/// What a table's unambiguous numbers show of its spelling, which settles "1,234" and "1.234".
struct NumberHabits {
  bool decimal_comma = false;
  bool decimal_point = false;
  bool grouping_comma = false;
  bool grouping_point = false;

  void learn(std::string_view cell);
};

struct CellNumber {
  double value = 0;
  std::string_view unit;
  bool ambiguous = false;  ///< its mark could be for thousands or for decimals
};

std::optional<CellNumber> read_cell_number(std::string_view cell, const NumberHabits& habits = {});
/// Seconds since midnight of "14:05:09.250", which may follow a date.
std::optional<double> read_time_of_day(std::string_view cell);

bool is_unit_name(std::string_view text);
/// "(ms)" gives "ms", "pct" gives "%", and "-" nothing.
std::string plain_unit(std::string_view text);

struct Heading {
  std::string name;
  std::string unit;
};
/// Takes the unit from "time (ms)", "time [ms]", "time/ms", "time in ms", "TIME_MS" or "SpO2%".
Heading split_heading(std::string_view heading);
/// Lower-case runs of letters and digits.
std::vector<std::string> heading_words(std::string_view heading);

}  // namespace oxirig
