#include "rig/cli/baseline/stored_records.h"

#include <fmt/core.h>

#include <algorithm>

#include "reports/json/record_json.h"
#include "rig/base/errors.h"
#include "rig/regression/comparison_json.h"

namespace oxirig {

namespace fs = std::filesystem;

std::vector<fs::path> find_record_files(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return {path};
  if (fs::exists(path / "record.json", error)) return {path / "record.json"};
  std::vector<fs::path> files;
  for (fs::recursive_directory_iterator entry(path, fs::directory_options::skip_permission_denied, error);
       !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    if (entry->path().filename() == "record.json") files.push_back(entry->path());
  }
  if (files.empty())
    throw InputError({path.string()}, "there is no record.json in or below this folder. Name a run's.");
  std::ranges::sort(files);
  return files;
}

Record load_one_record(const fs::path& path) {
  const std::vector<fs::path> files = find_record_files(path);
  if (files.size() > 1) {
    throw InputError({path.string()}, fmt::format("this folder holds {} runs. Name one, such as {}.",
                                                  files.size(), files.back().parent_path().string()));
  }
  return load_record(files.front());
}

Record load_baseline(const fs::path& path) {
  Record baseline = load_one_record(path);
  drop_comparison(baseline);
  check_baseline(baseline, path.string());
  return baseline;
}

}  // namespace oxirig
