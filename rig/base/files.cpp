#include "rig/base/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <memory>

#include "rig/base/errors.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

namespace fs = std::filesystem;
using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void cannot_write(const fs::path& path, const std::string& reason) {
  throw RigError(fmt::format("cannot write {}: {}. Check the folder's permissions and free space.",
                             path.string(), reason));
}

bool flush_to_disk(const fs::path& path) {
  const File file(std::fopen(path.c_str(), "re"), std::fclose);
  return file && fsync(fileno(file.get())) == 0;
}

bool give_name(const fs::path& temporary, const fs::path& path, IfExists if_exists) {
  if (if_exists == IfExists::replace) return std::rename(temporary.c_str(), path.c_str()) == 0;
  if (renameat2(AT_FDCWD, temporary.c_str(), AT_FDCWD, path.c_str(), RENAME_NOREPLACE) == 0) return true;
  // Network file systems lack RENAME_NOREPLACE; a hard link refuses an existing name just as well.
  return errno == EINVAL && link(temporary.c_str(), path.c_str()) == 0 && unlink(temporary.c_str()) == 0;
}

/// From `folder`, and without their extension, which a user may leave off.
template <class Iterator>
std::vector<std::string> toml_files_in(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code missing;
  for (const auto& entry : Iterator(folder, missing)) {
    if (entry.path().extension() != ".toml") continue;
    names.push_back(entry.path().lexically_relative(folder).replace_extension().string());
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace

void refuse_as_too_large(const fs::path& path) {
  throw InputError(
      {path.string()},
      "it needs more memory than this process may have. Check that it is the right file, or split it.");
}

std::string read_file(const fs::path& path, size_t max_bytes) {
  if (path.empty()) throw InputError("a file's name is empty. Name the file, or leave its option out.");
  const File file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file)
    throw InputError({path.string()},
                     fmt::format("cannot open it: {}. Check the path.", std::strerror(errno)));
  const auto require_room = [&](uintmax_t bytes) {
    if (bytes <= max_bytes) return;
    throw InputError({path.string()},
                     fmt::format("it is larger than the limit of {} KiB for a file of this kind. "
                                 "Check that it is the right file, or split it.",
                                 max_bytes / 1024));
  };
  std::string content;
  within_memory(path, [&] {
    std::error_code unknown;  // as of a pipe
    if (const uintmax_t size = fs::file_size(path, unknown); !unknown) {
      require_room(size);
      content.reserve(size);
    }
    std::array<char, 65536> buffer{};
    while (const size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
      require_room(content.size() + count);
      content.append(buffer.data(), count);
    }
  });
  if (std::ferror(file.get()) != 0) {
    throw InputError({path.string()}, fmt::format("cannot read it: {}. Name a file.", std::strerror(errno)));
  }
  return content;
}

void write_atomically(const fs::path& path, const std::function<void(const fs::path&)>& write,
                      IfExists if_exists) {
  const fs::path folder = path.has_parent_path() ? path.parent_path() : fs::path(".");
  const fs::path temporary = folder / fmt::format(".{}.part", random_id());
  try {
    write(temporary);
    if (!flush_to_disk(temporary) || !give_name(temporary, path, if_exists)) {
      if (errno == EEXIST)
        throw RigError(fmt::format("{} already exists. Move it, or choose another name.", path.string()));
      cannot_write(path, std::strerror(errno));
    }
  } catch (...) {
    std::error_code ignored;
    fs::remove(temporary, ignored);
    throw;
  }
  flush_to_disk(folder);  // some file systems cannot flush a folder; the file itself is safe
}

void write_file(const fs::path& path, std::string_view content, IfExists if_exists) {
  const auto write = [&](const fs::path& temporary) {
    const File file(std::fopen(temporary.c_str(), "wbxe"), std::fclose);
    const bool written =
        file && (content.empty() || std::fwrite(content.data(), content.size(), 1, file.get()) == 1);
    if (!written || std::fflush(file.get()) != 0) cannot_write(path, std::strerror(errno));
  };
  write_atomically(path, write, if_exists);
}

fs::path make_new_folder(const fs::path& parent, const std::string& name) {
  std::error_code error;
  fs::create_directories(parent, error);
  for (int number = 1; !error; ++number) {
    fs::path folder = parent / (number == 1 ? name : fmt::format("{}-{}", name, number));
    if (fs::create_directory(folder, error)) return folder;
    if (error == std::errc::file_exists) error.clear();
  }
  cannot_write(parent, error.message());
}

fs::path share_folder() {
  if (const char* chosen = std::getenv("OXIRIG_SHARE")) return chosen;
  std::error_code ignored;
  return fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path() / "share" / "oxirig";
}

bool is_shipped_file(const std::string& path) { return path.starts_with(share_folder().string() + "/"); }

fs::path find_config_file(std::string_view kind, const std::string& name, const fs::path& base) {
  std::error_code ignored;
  const auto is_file = [&](const fs::path& path) {
    return fs::exists(path, ignored) && !fs::is_directory(path, ignored);
  };
  if (is_file(base / name)) return base / name;
  const fs::path folder = share_folder() / fmt::format("{}s", kind);
  for (const fs::path& path : {folder / (lower(name) + ".toml"), base / (name + ".toml")}) {
    if (is_file(path)) return path;
  }
  // A folder's name is half of a name. No one of its files is suggested, as a calibration writes to the
  // board.
  for (const auto& [within, prefix] :
       {std::pair(base / name, name), std::pair(folder / lower(name), lower(name))}) {
    std::vector<std::string> names =
        name.empty() ? std::vector<std::string>() : toml_files_in<fs::directory_iterator>(within);
    for (std::string& file : names) file = (fs::path(prefix) / file).string();
    if (names.empty()) continue;
    throw InputError(fmt::format("'{}' is a folder. Name the {} in it, of: {}.", printable(name), kind,
                                 printable(join(names))));
  }
  const std::vector<std::string> shipped = toml_files_in<fs::recursive_directory_iterator>(folder);
  std::vector<std::string> endings = shipped;
  std::erase_if(endings, [&](const std::string& other) { return !other.ends_with("/" + lower(name)); });
  throw InputError(
      fmt::format("there is no {0} file '{1}', and no shipped {0} of that name. {2}", kind, printable(name),
                  endings.empty() ? suggest(name, shipped) : "Choose from: " + join(endings) + "."));
}

}  // namespace oxirig
