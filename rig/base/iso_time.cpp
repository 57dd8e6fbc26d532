#include "rig/base/iso_time.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <string>

#include "rig/base/text.h"

namespace oxirig {

std::optional<IsoTime> parse_iso_8601(std::string_view text) {
  using namespace std::chrono;
  if (text.size() < 10 || text[4] != '-') return std::nullopt;
  std::string written(text);
  if (written.size() > 10 && written[10] == ' ') written[10] = 'T';
  constexpr auto kForms = std::to_array<std::pair<const char*, seconds>>(
      {{"%Y-%m-%dT%H:%M:%S", seconds(1)}, {"%Y-%m-%dT%H:%M", minutes(1)}, {"%Y-%m-%d", days(1)}});
  for (const auto& [form, unit] : kForms) {
    std::tm parts{};
    const char* rest = strptime(written.c_str(), form, &parts);
    if (rest == nullptr) continue;
    IsoTime time{.has_fraction = unit == seconds(1) && (*rest == '.' || *rest == ','), .last_unit = unit};
    if (time.has_fraction) {
      const std::string_view tail = ++rest;
      const std::string digits(tail.substr(0, tail.find_first_not_of("0123456789")));
      time.fraction_s = parse_number("0." + digits).value_or(0);
      rest += digits.size();
    }
    if (*rest != '\0' && unit < days(1)) rest = strptime(rest, "%z", &parts);
    const year_month_day date(year(parts.tm_year + 1900), month(static_cast<unsigned>(parts.tm_mon + 1)),
                              day(static_cast<unsigned>(parts.tm_mday)));
    if (rest != written.c_str() + written.size() || !date.ok()) return std::nullopt;
    time.whole = sys_days(date) + hours(parts.tm_hour) + minutes(parts.tm_min) +
                 seconds(parts.tm_sec - parts.tm_gmtoff);
    return time;
  }
  return std::nullopt;
}

}  // namespace oxirig
