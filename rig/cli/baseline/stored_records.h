// Records as users and CI systems name them: a record.json, a run's folder, or a folder of runs.
#pragma once

#include <filesystem>
#include <vector>

#include "rig/record/record.h"

namespace oxirig {

/// `path` itself if it is no folder, and otherwise each record.json in or below it, in order of their paths.
/// Throws InputError if there is none.
std::vector<std::filesystem::path> find_record_files(const std::filesystem::path& path);

/// Throws InputError unless `path` leads to exactly one usable record.
Record load_one_record(const std::filesystem::path& path);
/// Likewise, and refuses a record that cannot be a baseline.
Record load_baseline(const std::filesystem::path& path);

}  // namespace oxirig
