// sigrok's session files (.sr), versions 1 and 2.
#pragma once

#include "drivers/files/capture_file.h"

namespace oxirig {

/// Throws InputError.
std::unique_ptr<CaptureFile> open_sr(const std::filesystem::path& path, const CaptureOptions& options);

}  // namespace oxirig
