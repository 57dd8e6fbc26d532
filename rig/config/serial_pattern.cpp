#include "rig/config/serial_pattern.h"

#include <fmt/core.h>
#include <regex.h>

#include <memory>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kMaxSerialLength = 128;
constexpr size_t kMaxPatternLength = 200;

/// POSIX has no \d, which nearly everyone writes.
std::string in_posix_form(std::string_view pattern) {
  std::string result;
  bool in_brackets = false;
  for (size_t i = 0; i < pattern.size(); ++i) {
    const char next = i + 1 < pattern.size() ? pattern[i + 1] : '\0';
    if (pattern[i] != '\\' || next == 0) {
      in_brackets = pattern[i] == '[' || (in_brackets && pattern[i] != ']');
      result += pattern[i];
      continue;
    }
    ++i;
    if (next == 'd' || next == 'w') {
      result += fmt::format(fmt::runtime(in_brackets ? "{}" : "[{}]"), next == 'd' ? "0-9" : "A-Za-z0-9_");
    } else {
      result += in_brackets ? fmt::format("[.{}.]", next) : std::string{'\\', next};
    }
  }
  return result;
}

/// The C library spells a pattern out in memory, so counts that multiply could take all of it.
bool repeats_too_much(std::string_view pattern) {
  double copies = 1;
  for (size_t open = pattern.find('{'); open != std::string_view::npos; open = pattern.find('{', open + 1)) {
    const auto counts = split(pattern.substr(open + 1, pattern.find('}', open) - open - 1), ',');
    const double most =
        std::max({1.0, parse_number(counts.front()).value_or(1), parse_number(counts.back()).value_or(1)});
    const bool of_group =
        open > 0 && std::string_view(")}*+?").find(pattern[open - 1]) != std::string_view::npos;
    copies = of_group ? copies * most : std::max(copies, most);
  }
  // It also writes X+ as XX*, so each + on a group doubles it.
  for (size_t i = 1; i < pattern.size(); ++i) {
    const bool of_group = std::string_view(")}*+?").find(pattern[i - 1]) != std::string_view::npos;
    if (of_group && std::string_view("+*?").find(pattern[i]) != std::string_view::npos) copies *= 2;
  }
  return copies > 1000;
}

}  // namespace

std::optional<bool> matches_whole(const std::string& pattern, const std::string& text) {
  regex_t compiled;
  if (pattern.size() > kMaxPatternLength || repeats_too_much(pattern) ||
      regcomp(&compiled, ("^(" + in_posix_form(pattern) + ")$").c_str(), REG_EXTENDED | REG_NOSUB) != 0) {
    return std::nullopt;
  }
  const std::unique_ptr<regex_t, void (*)(regex_t*)> owner(&compiled, regfree);
  return regexec(&compiled, text.c_str(), 0, nullptr, 0) == 0;
}

void check_serial(const Plan& plan, const std::string& serial) {
  if (serial.size() > kMaxSerialLength) {
    throw InputError(
        fmt::format("a serial number has at most {} characters. Scan it again.", kMaxSerialLength));
  }
  if (plan.serial_pattern.empty()) return;
  if (serial.empty() && !matches_whole(plan.serial_pattern, serial).value_or(false)) {
    throw InputError(
        fmt::format("plan '{}' needs a serial number of the pattern {}. Scan it, or give --serial.",
                    plan.name, plan.serial_pattern));
  }
  if (serial.find('\0') == std::string::npos && matches_whole(plan.serial_pattern, serial).value_or(false))
    return;
  throw InputError(fmt::format(
      "serial number '{}' does not match the pattern {} of plan '{}'. Check the label and enter it again.",
      printable(serial), plan.serial_pattern, plan.name));
}

}  // namespace oxirig
