// One value from a TOML file, which knows where it was written, so that any reader can refuse it by file and
// line.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rig/base/errors.h"
#include "rig/base/units.h"

namespace oxirig {

struct SettingNode;

/// A table, an array or a plain value. Cheap to copy and never changed. Keys ignore letter case.
/// Every reader throws InputError, with the place and the mend, where the value is not of its kind.
class Setting {
 public:
  /// An empty table.
  Setting();
  explicit Setting(std::shared_ptr<const SettingNode> node) : node_(std::move(node)) {}

  /// The key that this value stands under, as it was written.
  const std::string& key() const;
  const Place& place() const;
  /// 0 for the file that the user named, 1 for the file that it extends, and so on.
  int generation() const;
  [[noreturn]] void refuse(const std::string& message) const;

  bool is_table() const;
  bool is_array() const;
  bool is_text() const;
  bool is_flag() const;

  /// Refuses any other key, and names the nearest valid one. Call it before reading a table.
  const Setting& only(const std::vector<std::string>& keys) const;
  bool has(std::string_view name) const { return find(name).has_value(); }
  std::optional<Setting> find(std::string_view name) const;
  /// A key that must be there.
  Setting operator[](std::string_view name) const;
  /// The table under a key, or an empty one.
  Setting table(std::string_view name) const;
  /// A table's values, in the order of the file.
  std::vector<Setting> entries() const;
  /// An array's values. Anything else is a list of one.
  std::vector<Setting> items() const;
  /// The items under a key, or none.
  std::vector<Setting> list(std::string_view name) const;
  /// This table without some keys, for handing the rest to another reader.
  Setting without(const std::vector<std::string>& keys) const;
  /// This table with `value` under `name`.
  Setting with(const std::string& name, const Setting& value) const;

  /// This table, with whatever it leaves out taken from `under`. With `deep`, so are the tables within it.
  Setting laid_over(const Setting& under, bool deep) const;
  /// A text under the same key and at the same place, for values that are worked out from this one.
  Setting as_text(const std::string& text) const;

  std::string text() const;
  /// One of `options`, in any letter case; returns the option as it is spelt there.
  std::string choice(const std::vector<std::string>& options) const;
  bool flag() const;
  double number() const;
  int64_t integer(int64_t min, int64_t max) const;
  /// A number, or a text with a unit, as written.
  Quantity written_quantity() const;
  /// The value in `unit`. A bare number is refused where a slip could be a factor of 1,000 (s, Hz, V, A),
  /// and otherwise (%, bpm, dB, baud, counts) taken to be in `unit`.
  double quantity(std::string_view unit) const;
  double quantity(std::string_view unit, double min, double max) const;
  /// A text, as its bytes, or an array of numbers from 0 to 255.
  std::string bytes() const;
  /// A path, relative to the file that it was written in.
  std::filesystem::path path() const;

  std::string text_or(std::string_view name, const std::string& fallback) const;
  bool flag_or(std::string_view name, bool fallback) const;
  double number_or(std::string_view name, double fallback) const;
  int64_t integer_or(std::string_view name, int64_t fallback, int64_t min, int64_t max) const;
  double quantity_or(std::string_view name, std::string_view unit, double fallback, double min,
                     double max) const;

 private:
  std::shared_ptr<const SettingNode> node_;
};

}  // namespace oxirig
