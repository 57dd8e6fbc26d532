// What every command that reads a stored capture shares: its options, and finding a channel by name.
#pragma once

#include "drivers/files/capture_file.h"
#include "rig/cli/shell/command.h"

namespace oxirig {

/// CAPTURE, then `own`, then --rate and --channels.
std::vector<Option> with_capture_options(std::vector<Option> own);
CaptureOptions capture_options(const Arguments& arguments);
/// Opens CAPTURE. Throws InputError.
std::unique_ptr<CaptureFile> open_capture(const Arguments& arguments);

/// The one channel that `name` means: exactly; else in any letter case; else without its scope ("dut.tx") or
/// with more of it; else by number ("3", "D3", "Channel 3").
std::optional<size_t> match_channel(const std::vector<std::string>& channels, std::string_view name);
/// The same, but throws InputError with the nearest name.
size_t find_channel(const std::vector<std::string>& channels, std::string_view name, const std::string& file);

}  // namespace oxirig
