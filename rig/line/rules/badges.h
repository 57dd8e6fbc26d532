// The operators of a line. Their file holds a slow, salted hash of each badge's code, and no record holds the
// file.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace oxirig {

class Badges {
 public:
  /// Throws InputError.
  explicit Badges(const std::filesystem::path& file);
  /// Gives `name` this badge in place of any before, and makes the file if it is missing. Throws InputError
  /// and RigError.
  static void enrol(const std::filesystem::path& file, const std::string& name, const std::string& code);

  bool knows(const std::string& name) const { return hashes_.contains(name); }
  std::optional<std::string> owner_of(std::string_view code) const;

 private:
  Badges() = default;

  std::string salt_;  ///< one for the file, so that a scan costs one hash however many operators there are
  int rounds_ = 100'000;
  std::map<std::string, std::string> hashes_;  ///< by name
};

}  // namespace oxirig
