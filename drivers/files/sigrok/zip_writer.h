// Writing a zip archive of any size in bounded memory.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

namespace oxirig {

/// Throws RigError.
class ZipWriter {
 public:
  /// `shown_name` is what messages call the file.
  ZipWriter(const std::filesystem::path& path, const std::string& shown_name);
  ZipWriter(const ZipWriter&) = delete;
  ZipWriter& operator=(const ZipWriter&) = delete;
  ~ZipWriter();

  void add(const std::string& name, std::span<const std::byte> content);
  /// Until this is called there is no file.
  void close();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace oxirig
