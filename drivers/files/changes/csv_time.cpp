#include "drivers/files/changes/csv_time.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <string>

#include "rig/base/iso_time.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

template <class Number>
std::optional<Number> whole_text_as(std::string_view text) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::optional<CsvTime> parse_plain_decimal(std::string_view text) {
  const size_t mark = std::min(text.find_first_of(".,"), text.size());
  const auto whole = whole_text_as<int64_t>(text.substr(0, mark));
  if (!whole || *whole > INT64_MAX / 4 || *whole < INT64_MIN / 4) return std::nullopt;
  int64_t digits = 0;
  int64_t scale = 1;
  for (const char digit : text.substr(std::min(mark + 1, text.size()))) {
    if (digit < '0' || digit > '9') return std::nullopt;
    if (scale > INT64_MAX / 100) continue;
    digits = digits * 10 + (digit - '0');
    scale *= 10;
  }
  const double fraction = static_cast<double>(digits) / static_cast<double>(scale);
  return CsvTime{*whole, text.starts_with('-') ? -fraction : fraction};
}

}  // namespace

std::optional<CsvTime> parse_csv_time(std::string_view text) {
  if (const auto time = parse_plain_decimal(text)) return time;
  if (const auto time = parse_iso_8601(text); time && time->last_unit.count() == 1)
    return CsvTime{time->whole.time_since_epoch().count(), time->fraction_s};
  std::string number(text);
  std::replace(number.begin(), number.end(), ',', '.');
  const auto value = parse_number(number);
  return value ? std::optional(CsvTime{0, *value}) : std::nullopt;
}

std::optional<TimeHeading> parse_time_heading(std::string_view heading) {
  struct NamedUnit {
    std::string_view symbol;
    std::string_view word;
    double seconds;
  };
  constexpr auto kUnits = std::to_array<NamedUnit>({{"s", "seconds", 1},
                                                    {"sec", "secs", 1},
                                                    {"ms", "milliseconds", 1e-3},
                                                    {"us", "microseconds", 1e-6},
                                                    {"\u00B5s", "\u03BCs", 1e-6},
                                                    {"ns", "nanoseconds", 1e-9},
                                                    {"ps", "picoseconds", 1e-12}});
  std::string name = lower(heading);
  std::erase_if(name, [](char c) { return std::string_view(" _-/[]()").find(c) != std::string_view::npos; });
  if (name == "sample" || name == "samples" || name == "samplenumber")
    return TimeHeading{.counts_samples = true};
  if (name == "time" || name == "timestamp" || name == "zeit") return TimeHeading{};
  for (const NamedUnit& unit : kUnits) {
    if (name == unit.word) return TimeHeading{.unit_s = unit.seconds};
    for (const std::string prefix : {"time", "timestamp", "zeit", "temps", "tiempo"}) {
      if (name == prefix + std::string(unit.symbol) || name == prefix + std::string(unit.word)) {
        return TimeHeading{.unit_s = unit.seconds};
      }
    }
  }
  return std::nullopt;
}

}  // namespace oxirig
