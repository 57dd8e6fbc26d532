// What this folder's JSON writers share. No other folder includes it.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

namespace oxirig {

using OrderedJson = nlohmann::ordered_json;

inline OrderedJson or_null(std::optional<double> value) {
  return value ? OrderedJson(*value) : OrderedJson();
}

inline std::string json_text(const OrderedJson& json, int indent) {
  return json.dump(indent, ' ', false, OrderedJson::error_handler_t::replace);
}

}  // namespace oxirig
