// The tree behind Setting. Only this folder builds one.
#pragma once

#include <variant>

#include "rig/settings/setting.h"

namespace oxirig {

struct SettingNode {
  enum class Kind { table, array, value };
  Kind kind = Kind::table;
  std::string key;
  Place place;
  int generation = 0;
  std::variant<bool, int64_t, double, std::string> value;
  std::vector<std::shared_ptr<const SettingNode>> children;
};

}  // namespace oxirig
