#include "rig/settings/setting.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/base/text.h"
#include "rig/settings/setting_node.h"

namespace oxirig {
namespace {

template <class T>
const T* value_of(const SettingNode& node) {
  return node.kind == SettingNode::Kind::value ? std::get_if<T>(&node.value) : nullptr;
}

bool listed(const std::vector<std::string>& keys, std::string_view key) {
  return std::any_of(keys.begin(), keys.end(), [&](const std::string& k) { return same_letters(k, key); });
}

bool bare_number_is_safe(std::string_view unit) {
  return unit == "%" || unit == "bpm" || unit == "dB" || unit == "baud" || unit == "nm";
}

}  // namespace

Setting::Setting() : node_(std::make_shared<SettingNode>()) {}

const std::string& Setting::key() const { return node_->key; }
const Place& Setting::place() const { return node_->place; }
int Setting::generation() const { return node_->generation; }

void Setting::refuse(const std::string& message) const {
  throw InputError(place(), key().empty() ? message : fmt::format("{}: {}", printable(key()), message));
}

bool Setting::is_table() const { return node_->kind == SettingNode::Kind::table; }
bool Setting::is_array() const { return node_->kind == SettingNode::Kind::array; }
bool Setting::is_text() const { return value_of<std::string>(*node_) != nullptr; }
bool Setting::is_flag() const { return value_of<bool>(*node_) != nullptr; }

const Setting& Setting::only(const std::vector<std::string>& keys) const {
  for (const Setting& entry : entries()) {
    if (listed(keys, entry.key())) continue;
    throw InputError(entry.place(),
                     fmt::format("unknown key '{}'{}. {}", printable(entry.key()),
                                 key().empty() ? "" : " in " + printable(key()), suggest(entry.key(), keys)));
  }
  return *this;
}

std::optional<Setting> Setting::find(std::string_view name) const {
  if (!is_table()) refuse("this must be a table, such as { key = value }.");
  for (const auto& child : node_->children) {
    if (same_letters(child->key, name)) return Setting(child);
  }
  return std::nullopt;
}

Setting Setting::operator[](std::string_view name) const {
  if (auto found = find(name)) return *found;
  for (const Setting& entry : entries()) {
    if (!nearest_name(entry.key(), {std::string(name)})) continue;
    throw InputError(entry.place(), fmt::format("'{0}' is missing. Did you mean '{0}' where it says '{1}'?",
                                                name, printable(entry.key())));
  }
  refuse(fmt::format("'{}' is missing. Add it.", name));
}

Setting Setting::table(std::string_view name) const {
  if (auto found = find(name)) {
    if (!found->is_table())
      found->refuse(fmt::format("this must be a table. Write [{}] above its keys.", name));
    return *found;
  }
  return Setting(std::make_shared<SettingNode>(SettingNode{.key = std::string(name), .place = place()}));
}

std::vector<Setting> Setting::entries() const {
  if (!is_table()) refuse("this must be a table, such as { key = value }.");
  return std::vector<Setting>(node_->children.begin(), node_->children.end());
}

std::vector<Setting> Setting::items() const {
  if (!is_array()) return {*this};
  return std::vector<Setting>(node_->children.begin(), node_->children.end());
}

std::vector<Setting> Setting::list(std::string_view name) const {
  const auto found = find(name);
  return found ? found->items() : std::vector<Setting>();
}

Setting Setting::without(const std::vector<std::string>& keys) const {
  if (!is_table()) refuse("this must be a table, such as { key = value }.");
  auto copy = std::make_shared<SettingNode>(*node_);
  std::erase_if(copy->children, [&](const auto& child) { return listed(keys, child->key); });
  return Setting(copy);
}

Setting Setting::with(const std::string& name, const Setting& value) const {
  auto copy = std::make_shared<SettingNode>(*without({name}).node_);
  auto child = std::make_shared<SettingNode>(*value.node_);
  child->key = name;
  copy->children.push_back(child);
  return Setting(copy);
}

Setting Setting::laid_over(const Setting& under, bool deep) const {
  Setting merged = *this;
  for (const Setting& entry : under.entries()) {
    const auto own = find(entry.key());
    if (!own) merged = merged.with(entry.key(), entry);
    if (deep && own && own->is_table() && entry.is_table())
      merged = merged.with(entry.key(), own->laid_over(entry, deep));
  }
  return merged;
}

Setting Setting::as_text(const std::string& text) const {
  return Setting(std::make_shared<SettingNode>(
      SettingNode{SettingNode::Kind::value, key(), place(), generation(), text}));
}

std::string Setting::text() const {
  if (const auto* text = value_of<std::string>(*node_)) return *text;
  refuse("this must be a text in quotes.");
}

std::string Setting::choice(const std::vector<std::string>& options) const {
  const std::string written(trim(text()));
  for (const std::string& option : options) {
    if (same_letters(option, written)) return option;
  }
  refuse(fmt::format("'{}' is not known here. {}", printable(written), suggest(written, options)));
}

bool Setting::flag() const {
  if (const auto* flag = value_of<bool>(*node_)) return *flag;
  refuse("this must be true or false, without quotes.");
}

double Setting::number() const {
  const Quantity written = written_quantity();
  if (const auto value = convert(written, "")) return *value;
  refuse(fmt::format("this is a plain number. Remove '{}'.", printable(written.unit)));
}

int64_t Setting::integer(int64_t min, int64_t max) const {
  const auto* exact = value_of<int64_t>(*node_);
  const double value = number();
  if (exact != nullptr || (value == std::floor(value) && std::abs(value) < 9e15)) {
    const int64_t whole = exact != nullptr ? *exact : static_cast<int64_t>(value);
    if (whole >= min && whole <= max) return whole;
  }
  refuse(fmt::format("{} will not do. Give a whole number from {} to {}.", value, min, max));
}

Quantity Setting::written_quantity() const {
  if (const auto* whole = value_of<int64_t>(*node_)) return {static_cast<double>(*whole), ""};
  if (const auto* real = value_of<double>(*node_); real != nullptr && std::isfinite(*real))
    return {*real, ""};
  if (!is_text()) refuse("this must be a finite number, or a number and its unit in quotes.");
  try {
    return parse_quantity(text());
  } catch (const InputError& error) {
    refuse(error.what());
  }
}

double Setting::quantity(std::string_view unit) const {
  const Quantity written = written_quantity();
  if (const auto value = convert(written, unit)) return *value;
  if (!written.unit.empty()) {
    if (unit.empty()) return number();
    refuse(fmt::format("'{}' is the wrong unit here. Give it in {}, or a multiple of that.",
                       printable(written.unit), unit));
  }
  if (written.value == 0 || bare_number_is_safe(unit)) return written.value;
  refuse(fmt::format("{0} needs a unit. Write it as \"{0} {1}\", or in a multiple of {1}.", written.value,
                     unit));
}

double Setting::quantity(std::string_view unit, double min, double max) const {
  const double value = quantity(unit);
  if (value < min || value > max) {
    const std::string suffix = unit.empty() ? "" : fmt::format(" {}", unit);
    refuse(fmt::format("{:g}{} is out of range. Give {:g} to {:g}{}.", value, suffix, min, max, suffix));
  }
  return value;
}

std::string Setting::bytes() const {
  if (is_text()) return text();
  std::string result;
  for (const Setting& item : items()) result += static_cast<char>(item.integer(0, 255));
  return result;
}

std::filesystem::path Setting::path() const {
  return std::filesystem::path(place().file).parent_path() / text();
}

std::string Setting::text_or(std::string_view name, const std::string& fallback) const {
  const auto found = find(name);
  return found ? found->text() : fallback;
}

bool Setting::flag_or(std::string_view name, bool fallback) const {
  const auto found = find(name);
  return found ? found->flag() : fallback;
}

double Setting::number_or(std::string_view name, double fallback) const {
  const auto found = find(name);
  return found ? found->number() : fallback;
}

int64_t Setting::integer_or(std::string_view name, int64_t fallback, int64_t min, int64_t max) const {
  const auto found = find(name);
  return found ? found->integer(min, max) : fallback;
}

double Setting::quantity_or(std::string_view name, std::string_view unit, double fallback, double min,
                            double max) const {
  const auto found = find(name);
  return found ? found->quantity(unit, min, max) : fallback;
}

}  // namespace oxirig
