// Writing and reading plain structs as JSON from one list of each struct's fields.
// It brings in nlohmann-json, which is slow to compile, so only source files include it.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>
#include <type_traits>
#include <vector>

#include "rig/base/errors.h"

namespace oxirig {

/// For a list of fields that serves a type whether it is const or not.
template <class T, class Want>
concept Is = std::is_same_v<std::remove_const_t<T>, Want>;

/// `Schema::fields(value, visit)` calls `visit(key, field)` for each field of a struct.
/// `Schema::to_json(value)` and `Schema::from_json(json, value)` serve each enumeration.
/// `Schema::summary(value)`, where there is one, gives keys that are written first and never read.
template <class Schema>
struct JsonCodec {
  using Json = nlohmann::ordered_json;

  template <class T>
  static Json encode(const T& value) {
    if constexpr (std::is_enum_v<T>) {
      return Schema::to_json(value);
    } else if constexpr (requires { value.has_value(); }) {
      return value ? encode(*value) : Json();
    } else if constexpr (kIsList<T>) {
      Json list = Json::array();
      for (const auto& item : value) list.push_back(encode(item));
      return list;
    } else if constexpr (requires { Schema::fields(value, Ignore()); }) {
      Json object = Json::object();
      if constexpr (requires { Schema::summary(value); }) object = Schema::summary(value);
      Schema::fields(value, [&](const char* key, const auto& field) { object[key] = encode(field); });
      return object;
    } else {
      return value;
    }
  }

  /// Keys that are absent keep their defaults, so that fields can be added within a format.
  template <class T>
  static void decode(const Json& json, T& value) {
    if constexpr (std::is_enum_v<T>) {
      Schema::from_json(json, value);
    } else if constexpr (requires { value.has_value(); }) {
      decode(json, value.emplace());
    } else if constexpr (kIsList<T>) {
      for (const Json& item : json.get_ref<const Json::array_t&>()) decode(item, value.emplace_back());
    } else if constexpr (requires { Schema::fields(value, Ignore()); }) {
      if (!json.is_object())
        throw InputError(fmt::format("a {} stands where an object belongs", json.type_name()));
      Schema::fields(value, [&](const char* key, auto& field) {
        if (const auto found = json.find(key); found != json.end() && !found->is_null())
          decode(*found, field);
      });
    } else if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
      using Range = std::numeric_limits<T>;
      const auto number = json.get<long double>();
      if (!(number >= Range::min() && number <= Range::max() && number == std::floor(number)))
        throw InputError(fmt::format("{} stands where a count belongs", json.dump()));
      value = static_cast<T>(number);
    } else {
      json.get_to(value);
    }
  }

 private:
  struct Ignore {
    void operator()(const char* /*key*/, const auto& /*field*/) const {}
  };
  template <class T>
  static constexpr bool kIsList =
      requires { requires std::is_same_v<T, std::vector<typename T::value_type>>; };
};

}  // namespace oxirig
