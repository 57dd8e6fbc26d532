#include <fmt/core.h>

#include <charconv>

#include "rig/base/text.h"
#include "rig/base/units.h"
#include "rig/cli/shell/command.h"

namespace oxirig {

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
  const std::vector<std::string> values = all(name);
  return values.empty() ? fallback : values.back();
}

std::vector<std::string> Arguments::all(const std::string& name) const {
  return has(name) ? given_.at(name) : std::vector<std::string>();
}

std::string Arguments::choice(const std::string& name, const std::vector<std::string>& options) const {
  const std::string typed = text(name, options.at(0));
  for (const std::string& option : options) {
    if (same_letters(option, typed)) return option;
  }
  throw InputError(fmt::format("{}: '{}' is not known. {}", name, printable(typed), suggest(typed, options)));
}

std::optional<double> Arguments::quantity(const std::string& name, std::string_view unit, double min,
                                          double max) const {
  if (!has(name)) return std::nullopt;
  double value = 0;
  try {
    value = parse_in_unit(text(name), unit);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
  if (value < min || value > max) {
    throw InputError(fmt::format("{}: {} is out of range. Give {:g} to {:g}{}{}.", name, text(name), min, max,
                                 unit.empty() ? "" : " ", unit));
  }
  return value;
}

std::optional<uint64_t> Arguments::integer(const std::string& name, uint64_t min, uint64_t max) const {
  if (!has(name)) return std::nullopt;
  const std::string typed = text(name);
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(typed.data(), typed.data() + typed.size(), value);
  if (error != std::errc() || end != typed.data() + typed.size() || value < min || value > max) {
    throw InputError(fmt::format("{}: '{}' will not do. Give a whole number from {} to {}.", name,
                                 printable(typed), min, max));
  }
  return value;
}

}  // namespace oxirig
