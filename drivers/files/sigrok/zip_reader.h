// Reading the members of a zip archive in bounded memory, with their lengths and CRCs checked.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

struct zip;

namespace oxirig {

struct ZipMember {
  std::string name;
  uint64_t index = 0;
  uint64_t size = 0;
  uint64_t packed_size = 0;
  uint32_t crc = 0;
  bool deflated = false;
};

/// Everything here throws InputError, naming the file and the member.
class ZipArchive {
 public:
  explicit ZipArchive(const std::filesystem::path& path);

  const std::map<std::string, ZipMember>& members() const { return members_; }
  /// A small member, whole; nothing if there is none of that name.
  std::optional<std::string> text(const std::string& name, size_t max_bytes) const;
  /// Compares the directory, which has no CRC, with each member's own header. Some sound archives fail this.
  void check_directory() const;
  [[noreturn]] void damaged(const std::string& how) const;

  const std::string& file() const { return file_; }
  zip* handle() const { return handle_.get(); }

 private:
  std::string file_;
  std::unique_ptr<zip, void (*)(zip*)> handle_;
  std::map<std::string, ZipMember> members_;
};

/// Several members, end to end.
class ZipStream {
 public:
  /// A member up to `whole_bytes` long is inflated at once, which is four times as fast as in pieces.
  ZipStream(const ZipArchive& archive, std::vector<ZipMember> members, size_t whole_bytes);
  ZipStream(ZipStream&&) noexcept;
  ~ZipStream();

  /// Between 1 and `max_bytes` bytes, which last until the next call; none at the end.
  std::span<const uint8_t> read(size_t max_bytes);
  uint64_t size() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace oxirig
