#include "reports/database/filter_text.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <ctime>

#include "rig/base/identity.h"
#include "rig/base/iso_time.h"
#include "rig/base/text.h"
#include "rig/base/units.h"

namespace oxirig {
namespace {

using TimePoint = std::chrono::system_clock::time_point;

/// A written time stands for the whole of its last unit: a date is a day long.
struct TimeSpan {
  TimePoint begin;
  std::chrono::milliseconds length;
};

std::optional<TimeSpan> written_span(const std::string& text) {
  using namespace std::chrono;
  const auto time = parse_iso_8601(text);
  // The system's clock counts nanoseconds, and overflows in 2262.
  if (!time || time->whole < sys_seconds() || time->whole >= sys_days(year(2201) / 1 / 1))
    return std::nullopt;
  return TimeSpan{time->whole + milliseconds(std::lround(time->fraction_s * 1000)),
                  time->has_fraction ? milliseconds(1) : time->last_unit};
}

TimeSpan parse_time(const std::string& text, TimePoint now) {
  if (const auto time = written_span(text)) return *time;
  std::optional<double> ago_s;
  try {
    ago_s = convert(parse_quantity(text), "s");
  } catch (const InputError&) {
    // The message below covers both forms.
  }
  if (ago_s && *ago_s >= 0 && *ago_s < 1.5e9)
    return {now - std::chrono::milliseconds(std::llround(*ago_s * 1000)), {}};
  throw InputError(
      fmt::format("'{}' is not a time. Write 2026-03-01 or 2026-03-01T14:05 (UTC), "
                  "2026-03-01T14:05+01:00, or how long ago, such as 8h or 7d.",
                  printable(text)));
}

std::vector<Outcome> parse_outcomes(const std::string& text) {
  std::vector<Outcome> outcomes;
  for (const std::string_view word : split(text, ',')) {
    const auto outcome = parse_outcome(lower(trim(word)));
    if (!outcome || outcome == Outcome::skipped) {
      throw InputError(fmt::format("'{}' is not an outcome. {}", printable(word),
                                   suggest(word, {"pass", "fail", "error", "aborted"})));
    }
    outcomes.push_back(*outcome);
  }
  return outcomes;
}

void apply_word(RunFilter& filter, const std::string& key, const std::string& text, TimePoint now) {
  const std::map<std::string, std::string*> plain = {{"id", &filter.id},
                                                     {"serial", &filter.serial},
                                                     {"lot", &filter.lot},
                                                     {"firmware", &filter.firmware},
                                                     {"station", &filter.station},
                                                     {"plan", &filter.plan},
                                                     {"operator", &filter.operator_name},
                                                     {"revision", &filter.revision},
                                                     {"field", &filter.field}};
  if (text.empty()) throw InputError("this is empty. Give a value, or leave it out.");
  if (key == "field" && text.find('=') == std::string::npos) throw InputError("write it as NAME=VALUE.");
  if (plain.contains(key)) {
    *plain.at(key) = text;
  } else if (key == "slot") {
    filter.slot = text;
  } else if (key == "outcome") {
    filter.outcomes = parse_outcomes(text);
  } else if (key == "since") {
    filter.since_utc = utc_text(parse_time(text, now).begin);
  } else if (key == "until") {
    const TimeSpan time = parse_time(text, now);
    filter.before_utc = utc_text(time.begin + time.length);
  } else if (key == "simulated") {
    if (text != "true" && text != "false") throw InputError("give true or false.");
    filter.simulated = text == "true";
  } else if (key == "limit") {
    const double limit = parse_number(text).value_or(-1);
    if (limit < 1 || limit > 1e9 || limit != std::floor(limit))
      throw InputError("give a whole number from 1.");
    filter.limit = static_cast<size_t>(limit);
  } else {
    std::vector<std::string> keys = names_of(plain);
    keys.insert(keys.end(), {"slot", "outcome", "since", "until", "simulated", "limit"});
    throw InputError("there is no such filter. " + suggest(key, keys));
  }
}

}  // namespace

RunFilter parse_filter(const std::map<std::string, std::string>& words, const std::string& prefix,
                       TimePoint now) {
  RunFilter filter;
  for (const auto& [key, text] : words) {
    try {
      apply_word(filter, key, std::string(trim(text)), now);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}{}: {}", prefix, printable(key), error.what()));
    }
  }
  if (!filter.before_utc.empty() && filter.since_utc >= filter.before_utc)
    throw InputError(fmt::format("{0}since is later than {0}until. Swap them.", prefix));
  return filter;
}

}  // namespace oxirig
