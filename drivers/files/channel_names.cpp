#include "drivers/files/channel_names.h"

#include <fmt/core.h>

#include <functional>

#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// "3" for "3", "d3", "ch3" and "channel 3"; otherwise empty.
std::string_view channel_number(std::string_view name) {
  for (const std::string_view prefix : {"channel", "ch", "d", ""}) {
    if (name.starts_with(prefix) && all_digits(trim(name.substr(prefix.size()))))
      return trim(name.substr(prefix.size()));
  }
  return {};
}

/// The channels that fit best, which is several where the name is ambiguous.
std::vector<size_t> fitting_channels(const std::vector<std::string>& channels, std::string_view name) {
  const std::string wanted = lower(trim(name));
  const std::vector<std::function<bool(const std::string&)>> tests = {
      [&](const std::string& channel) { return channel == name; },
      [&](const std::string& channel) { return lower(channel) == wanted; },
      [&](const std::string& channel) { return lower(channel).ends_with("." + wanted); },
      [&](const std::string& channel) { return name.ends_with("." + channel); },
      [&](const std::string& channel) { return wanted.ends_with("." + lower(channel)); },
      [&](const std::string& channel) {
        return !channel_number(wanted).empty() && channel_number(lower(channel)) == channel_number(wanted);
      },
  };
  std::vector<size_t> found;
  for (size_t test = 0; test < tests.size() && found.empty(); ++test) {
    for (size_t i = 0; i < channels.size(); ++i) {
      if (tests[test](channels[i])) found.push_back(i);
    }
  }
  return found;
}

}  // namespace

std::optional<size_t> match_channel(const std::vector<std::string>& channels, std::string_view name) {
  const std::vector<size_t> found = fitting_channels(channels, name);
  return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
}

size_t find_channel(const std::vector<std::string>& channels, std::string_view name,
                    const std::string& file) {
  const std::vector<size_t> found = fitting_channels(channels, name);
  if (found.size() == 1) return found[0];
  if (found.empty()) {
    throw InputError({file}, fmt::format("it has no channel '{}'. {}", printable(name),
                                         printable(suggest(name, channels))));
  }
  throw InputError({file}, fmt::format("'{}' could be '{}' or '{}'. Give the whole name.", printable(name),
                                       printable(channels[found[0]]), printable(channels[found[1]])));
}

}  // namespace oxirig
