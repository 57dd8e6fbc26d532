#include "rig/line/rules/badges.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "rig/base/files.h"
#include "rig/base/identity.h"
#include "rig/base/signing.h"
#include "rig/base/text.h"
#include "rig/line/rules/barcodes.h"
#include "rig/settings/document.h"

namespace oxirig {
namespace {

constexpr size_t kMaxBadgeFileBytes = 1 << 20;
constexpr size_t kShortestCode = 4;
constexpr size_t kLongestName = 100;

/// JSON quotes printable text as TOML does.
std::string toml_quoted(const std::string& text) { return nlohmann::json(text).dump(); }

}  // namespace

Badges::Badges(const std::filesystem::path& file) {
  const Setting root = parse_document("operators", read_file(file, kMaxBadgeFileBytes), file.string()).root;
  root.only({"salt", "rounds", "operators"});
  salt_ = root["salt"].text();
  rounds_ = static_cast<int>(root["rounds"].integer(1000, 10'000'000));
  for (const Setting& entry : root.table("operators").entries()) {
    const std::string& hash = hashes_[entry.key()] = entry.text();
    if (hash.size() != sha256("").size())
      entry.refuse("this is not a hash. Remove the line, and add the badge with 'oxirig badge'.");
  }
}

void Badges::enrol(const std::filesystem::path& file, const std::string& name, const std::string& code) {
  if (name.empty() || name.size() > kLongestName || name != printable(name))
    throw InputError(fmt::format("give a name of 1 to {} printable characters.", kLongestName));
  if (without_symbology(code).size() < kShortestCode)
    throw InputError(fmt::format(
        "a badge's code has at least {} characters. Scan or type it, then press Enter.", kShortestCode));
  Badges badges = std::filesystem::exists(file) ? Badges(file) : Badges();
  if (badges.salt_.empty()) badges.salt_ = random_id();
  std::erase_if(badges.hashes_, [&](const auto& entry) { return same_letters(entry.first, name); });
  if (const auto owner = badges.owner_of(code))
    throw InputError({file.string()},
                     fmt::format("this badge is {}'s. Use another, or remove that line.", *owner));
  badges.hashes_[name] = slow_hash(without_symbology(code), badges.salt_, badges.rounds_);
  std::string text = fmt::format(
      "# 'oxirig badge' adds an operator. To remove one, delete the line.\nformat = 1\nsalt = {}\nrounds = "
      "{}\n\n[operators]\n",
      toml_quoted(badges.salt_), badges.rounds_);
  for (const auto& [each, hash] : badges.hashes_)
    text += fmt::format("{} = {}\n", toml_quoted(each), toml_quoted(hash));
  const auto before = std::filesystem::status(file);
  write_file(file, text, IfExists::replace);
  std::filesystem::permissions(
      file, std::filesystem::exists(before) ? before.permissions() : std::filesystem::perms(0640));
}

std::optional<std::string> Badges::owner_of(std::string_view code) const {
  const std::string hash = slow_hash(without_symbology(code), salt_, rounds_);
  for (const auto& [name, known] : hashes_) {
    if (known == hash) return name;
  }
  return std::nullopt;
}

}  // namespace oxirig
