// Finding a capture's channel by the name that a person gives it.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace oxirig {

/// The one channel that `name` means: exactly; else in any letter case; else without its scope ("dut.tx") or
/// with more of it; else by number ("3", "D3", "Channel 3").
std::optional<size_t> match_channel(const std::vector<std::string>& channels, std::string_view name);
/// The same, but throws InputError with the nearest name.
size_t find_channel(const std::vector<std::string>& channels, std::string_view name, const std::string& file);

}  // namespace oxirig
