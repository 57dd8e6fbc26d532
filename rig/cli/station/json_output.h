// Printing a command's one JSON value. Only this folder's sources include it.
#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace oxirig {

inline void print_json_value(const nlohmann::json& value) {
  fmt::print("{}\n", value.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
  std::fflush(stdout);
}

}  // namespace oxirig
