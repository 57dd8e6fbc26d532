#include "rig/jobs/capture/pin_channels.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/files/channel_names.h"
#include "rig/base/text.h"

namespace oxirig {

std::map<std::string, std::string> pin_channels(const Board& board, const CaptureInfo& info,
                                                const std::vector<std::string>& given,
                                                const std::string& file) {
  std::vector<std::string> roles;
  roles.reserve(board.pins.size());
  for (const Pin& pin : board.pins) roles.push_back(pin.role);
  const auto names_for = [&](const Pin& pin) -> const std::vector<std::string>& {
    return pin.analog ? info.analog_channels : info.channels;
  };

  std::map<std::string, std::string> chosen;
  for (const std::string& entry : given) {
    const size_t equals = entry.find('=');
    if (equals == std::string::npos)
      throw InputError(
          fmt::format("--channel: write ROLE=NAME, such as red=D0, and not '{}'.", printable(entry)));
    const std::string role = entry.substr(0, equals);
    const auto pin = std::find_if(board.pins.begin(), board.pins.end(), [&](const Pin& p) {
      return same_letters(p.role, role) || same_letters(p.name, role);
    });
    if (pin == board.pins.end())
      throw InputError(fmt::format("--channel: board '{}' has no pin '{}'. {}", board.name, printable(role),
                                   suggest(role, roles)));
    const std::string name = entry.substr(equals + 1);
    chosen[pin->role] =
        name.empty() && pin->optional ? "" : names_for(*pin)[find_channel(names_for(*pin), name, file)];
  }
  std::map<std::string, std::string> channels;
  for (const Pin& pin : board.pins) {
    auto place = match_channel(names_for(pin), pin.name);
    if (!place) place = match_channel(names_for(pin), pin.role);
    const std::string name = chosen.contains(pin.role) ? chosen[pin.role]
                             : place                   ? names_for(pin)[*place]
                                                       : "";
    if (name.empty() && pin.optional) continue;
    if (name.empty()) {
      throw InputError(
          {file}, fmt::format("it has no channel '{}'. Say which it is with --channel {}=NAME; it has: {}.",
                              pin.name, pin.role, printable(join(names_for(pin)))));
    }
    for (const auto& [role, other] : channels) {
      if (other == name)
        throw InputError(
            {file}, fmt::format("'{}' and '{}' are both on channel '{}'. Give each its own with --channel.",
                                role, pin.role, printable(name)));
    }
    channels[pin.role] = name;
  }
  if (channels.empty())
    throw InputError(
        {file},
        fmt::format("none of its channels is a pin of board '{}'. Name them with --channel.", board.name));
  return channels;
}

std::vector<std::string> unfound_pin_warnings(const Board& board, const Conditions& conditions,
                                              const std::vector<std::string>& given) {
  constexpr size_t kMostNamed = 8;

  std::vector<std::string> warnings;
  for (const Pin& pin : board.pins) {
    const auto& wired = pin.analog ? conditions.analog : conditions.digital;
    const auto left_out = [&](const std::string& text) {
      return same_letters(text, pin.role + "=") || same_letters(text, pin.name + "=");
    };
    if (wired.contains(pin.role) || std::ranges::any_of(given, left_out)) continue;
    const auto& names = pin.analog ? conditions.capture->analog_channels : conditions.capture->channels;
    std::vector<std::string> spare;
    for (size_t place = 0; place < names.size() && spare.size() < kMostNamed; ++place) {
      if (std::ranges::none_of(wired, [&](const auto& entry) { return entry.second == place; }))
        spare.push_back(printable(names[place]));
    }
    if (spare.empty()) continue;
    warnings.push_back(fmt::format(
        "No channel is called {0}, so its checks are skipped. If it is on {1}, give --channel {2}=NAME.",
        pin.name, join(spare, " or "), pin.role));
  }
  return warnings;
}

}  // namespace oxirig
