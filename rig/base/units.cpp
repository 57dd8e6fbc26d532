#include "rig/base/units.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

struct Unit {
  std::string_view name;
  std::string_view kind;
  double scale = 1;
  bool takes_prefix = false;
};

constexpr auto kUnits = std::to_array<Unit>({
    {"", "count"},
    {"counts", "count"},
    {"count", "count"},
    {"clocks", "count"},
    {"lsb", "count"},
    {"%", "fraction", 1e-2},
    {"ppm", "fraction", 1e-6},
    {"hz", "frequency", 1, true},
    {"s/s", "frequency", 1, true},
    {"bpm", "beat rate"},
    {"/min", "beat rate"},
    {"s", "time", 1, true},
    {"sec", "time"},
    {"min", "time", 60},
    {"h", "time", 3600},
    {"d", "time", 86400},
    {"day", "time", 86400},
    {"days", "time", 86400},
    {"v", "voltage", 1, true},
    {"a", "current", 1, true},
    {"f", "capacitance", 1, true},
    {"j", "energy", 1, true},
    {"w", "power", 1, true},
    {"ohm", "resistance", 1, true},
    {"\u03A9", "resistance", 1, true},
    {"nm", "length"},
    {"db", "level"},
    {"baud", "baud", 1, true},
    {"bd", "baud", 1, true},
});

struct Prefix {
  std::string_view name;
  double scale;
};

constexpr auto kPrefixes = std::to_array<Prefix>({{"p", 1e-12},
                                                  {"n", 1e-9},
                                                  {"\u00B5", 1e-6},
                                                  {"\u03BC", 1e-6},
                                                  {"u", 1e-6},
                                                  {"m", 1e-3},
                                                  {"k", 1e3},
                                                  {"g", 1e9}});

std::optional<Unit> find_unit(std::string_view written) {
  const std::string name = lower(written);
  for (const Unit& unit : kUnits) {
    if (name == unit.name) return unit;
  }
  for (const Prefix& prefix : kPrefixes) {
    if (!name.starts_with(prefix.name)) continue;
    for (Unit unit : kUnits) {
      if (!unit.takes_prefix || std::string_view(name).substr(prefix.name.size()) != unit.name) continue;
      const bool mega = unit.kind == "frequency" || unit.kind == "resistance" || unit.kind == "baud";
      unit.scale = prefix.name == "m" && mega ? 1e6 : prefix.scale;
      return unit;
    }
  }
  return std::nullopt;
}

size_t number_length(std::string_view text) {
  size_t length = std::min(text.find_first_not_of("+-0123456789.,_"), text.size());
  if (length + 1 < text.size() && (text[length] == 'e' || text[length] == 'E')) {
    const size_t end = std::min(text.find_first_not_of("+-0123456789", length + 1), text.size());
    if (end > length + 1) length = end;
  }
  return length;
}

}  // namespace

Quantity parse_quantity(std::string_view text) {
  text = trim(text);
  const size_t length = number_length(text);
  std::string digits(text.substr(0, length));
  std::erase(digits, '_');
  if (const size_t comma = digits.find(','); comma != std::string::npos) {
    const size_t first_digit = digits.find_first_not_of("+-");
    if (digits.size() - comma == 4 && comma - first_digit <= 3 && digits[first_digit] != '0') {
      throw InputError(fmt::format(
          "the comma in '{}' could mark thousands or decimals. Leave it out, or write a decimal point.",
          text));
    }
    digits[comma] = '.';
  }
  const auto value = parse_number(digits);
  if (!value) throw InputError(fmt::format("'{}' does not start with a number.", printable(text)));
  return {*value, std::string(trim(text.substr(length)))};
}

std::optional<double> convert(const Quantity& quantity, std::string_view unit) {
  if (same_letters(quantity.unit, unit)) return quantity.value;
  const auto from = find_unit(quantity.unit);
  const auto to = find_unit(unit);
  if (!from || !to || from->kind != to->kind) return std::nullopt;
  // Whole factors keep "150 us" and "0.15 ms" the same double.
  const double value = from->scale >= to->scale
                           ? quantity.value * std::round(from->scale / to->scale * 1e3) / 1e3
                           : quantity.value / (std::round(to->scale / from->scale * 1e3) / 1e3);
  // "4.1 MHz" is a whole number of hertz, although 4.1 is not exact.
  const double whole = std::round(value);
  if (std::abs(value - whole) < 1e-15 * std::abs(value)) return whole;
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double parse_in_unit(std::string_view text, std::string_view unit) {
  const Quantity quantity = parse_quantity(text);
  if (const auto value = convert(quantity, unit)) return *value;
  if (const auto value = convert({quantity.value, quantity.unit + std::string(unit)}, unit)) return *value;
  throw InputError(unit.empty()
                       ? fmt::format("'{}' is not a plain number.", printable(text))
                       : fmt::format("'{}' is not in {} or a multiple of it.", printable(text), unit));
}

std::string format_si(double value, std::string_view unit) {
  constexpr auto kShown = std::to_array<Prefix>({{"T", 1e12},
                                                 {"G", 1e9},
                                                 {"M", 1e6},
                                                 {"k", 1e3},
                                                 {"", 1},
                                                 {"m", 1e-3},
                                                 {"\u00B5", 1e-6},
                                                 {"n", 1e-9},
                                                 {"p", 1e-12}});
  for (const Prefix& prefix : kShown) {
    if (std::abs(value) >= prefix.scale)
      return fmt::format("{:.6g} {}{}", value / prefix.scale, prefix.name, unit);
  }
  return fmt::format("{:.6g} {}", value, unit);
}

}  // namespace oxirig
