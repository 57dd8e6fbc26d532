// Raw binary captures: samples and nothing else, as `sigrok-cli -O binary` writes them.
#pragma once

#include "drivers/files/capture_file.h"

namespace oxirig {

/// Throws InputError.
std::unique_ptr<CaptureFile> open_raw(const std::filesystem::path& path, const CaptureOptions& options);

}  // namespace oxirig
