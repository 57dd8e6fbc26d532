// What every command that reads a stored capture shares: its options.
#pragma once

#include "drivers/files/capture_file.h"
#include "drivers/files/channel_names.h"
#include "rig/cli/shell/command.h"

namespace oxirig {

/// CAPTURE, then `own`, then --rate and --channels.
std::vector<Option> with_capture_options(std::vector<Option> own);
CaptureOptions capture_options(const Arguments& arguments);
/// Opens CAPTURE. Throws InputError.
std::unique_ptr<CaptureFile> open_capture(const Arguments& arguments);

}  // namespace oxirig
