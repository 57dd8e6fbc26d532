// Reading whole files within a size limit, and writing files so that a crash never leaves half of one.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace oxirig {

/// Throws InputError if the file is missing, unreadable, a folder, or longer than `max_bytes`.
std::string read_file(const std::filesystem::path& path, size_t max_bytes);

[[noreturn]] void refuse_as_too_large(const std::filesystem::path& path);

/// Returns what `read` does. Running out of memory meanwhile is the file's doing, and so an InputError.
template <class Read>
auto within_memory(const std::filesystem::path& path, Read read) {
  try {
    return read();
  } catch (const std::bad_alloc&) {
    refuse_as_too_large(path);
  }
}

enum class IfExists { refuse, replace };

/// Lets `write` fill a temporary file beside `path`, flushes it to the disk, then gives it its name.
/// Throws RigError, and leaves nothing behind, if any part fails.
void write_atomically(const std::filesystem::path& path,
                      const std::function<void(const std::filesystem::path& temporary)>& write,
                      IfExists if_exists = IfExists::refuse);
void write_file(const std::filesystem::path& path, std::string_view content,
                IfExists if_exists = IfExists::refuse);

/// Makes and returns the new folder `parent/name`, or `name-2` and so on where that is taken.
std::filesystem::path make_new_folder(const std::filesystem::path& parent, const std::string& name);

/// Where the shipped boards, plans, stations and firmware are: $OXIRIG_SHARE, or ../share/oxirig from the
/// program.
std::filesystem::path share_folder();

/// Whether `path`, as find_config_file() gives it, is one of those.
bool is_shipped_file(const std::string& path);

/// `name` as a path, relative to `base`, or else the shipped file `kind`s/`name`.toml.
/// Throws InputError with the nearest shipped name.
std::filesystem::path find_config_file(std::string_view kind, const std::string& name,
                                       const std::filesystem::path& base = {});

}  // namespace oxirig
