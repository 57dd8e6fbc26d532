#include "rig/cli/captures/capture_arguments.h"

#include <fmt/core.h>

#include "drivers/files/capture_limits.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

bool all_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == text.npos;
}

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

std::vector<Option> with_capture_options(std::vector<Option> own) {
  own.insert(own.begin(),
             {"CAPTURE", "", "A sigrok .sr, a VCD, a Saleae or sigrok CSV, or raw binary", true});
  own.push_back(
      {"--rate", "HZ", "The analyzer's sample rate, such as 24M, where the file does not state it"});
  own.push_back({"--channels", "LIST",
                 "Names for the channels in order (O_R,O_IR,P_C,TX), or how many raw binary has"});
  return own;
}

CaptureOptions capture_options(const Arguments& arguments) {
  CaptureOptions options{.sample_rate_hz =
                             arguments.quantity("--rate", "Hz", kMinSampleRateHz, kMaxSampleRateHz)};
  const std::string channels = arguments.text("--channels");
  if (all_digits(channels)) {
    options.channel_count = arguments.integer("--channels", 1, kMaxSampleBits);
  } else if (!channels.empty()) {
    for (const std::string_view name : split(channels, ',')) options.channel_names.emplace_back(trim(name));
  }
  return options;
}

std::unique_ptr<CaptureFile> open_capture(const Arguments& arguments) {
  return open_capture(arguments.text("CAPTURE"), capture_options(arguments));
}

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
