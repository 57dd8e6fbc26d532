#include "rig/line/rules/barcodes.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "rig/base/text.h"
#include "rig/config/serial_pattern.h"

namespace oxirig {
namespace {

/// By application identifier.
using Gs1Elements = std::map<std::string, std::string>;

constexpr char kGroupSeparator = '\x1D';
constexpr size_t kGtinDigits = 14;

/// The length of a whole element whose identifier begins with these two digits, or 0 where a separator ends
/// it.
size_t predefined_length(int digits) {
  if (digits == 0) return 20;
  if (digits <= 3 || digits == 41) return 16;
  if (digits == 4) return 18;
  if (digits >= 11 && digits <= 19) return 8;
  if (digits == 20) return 4;
  return digits >= 31 && digits <= 36 ? 10 : 0;
}

/// Only 01, 10 and 21 are needed, and no longer identifier begins with those digits.
std::optional<Gs1Elements> raw_elements(std::string_view text) {
  Gs1Elements elements;
  while (!text.empty()) {
    if (text.front() == kGroupSeparator) {
      text.remove_prefix(1);
      continue;
    }
    if (text.size() < 3 || !all_digits(text.substr(0, 2))) return std::nullopt;
    const size_t fixed = predefined_length(10 * (text[0] - '0') + (text[1] - '0'));
    const size_t length = fixed > 0 ? fixed : std::min(text.find(kGroupSeparator), text.size());
    if (length > text.size()) return std::nullopt;
    elements.emplace(text.substr(0, 2), text.substr(2, length - 2));
    text.remove_prefix(length);
  }
  return elements;
}

std::optional<Gs1Elements> bracketed_elements(std::string_view text) {
  Gs1Elements elements;
  for (const std::string_view element : split(text.substr(1), '(')) {
    const size_t close = element.find(')');
    if (close < 2 || close > 4 || !all_digits(element.substr(0, close))) return std::nullopt;
    elements.emplace(element.substr(0, close), trim(element.substr(close + 1)));
  }
  return elements;
}

bool is_gtin(const std::string& digits) {
  int sum = 0;
  for (size_t i = 0; i < digits.size(); ++i) sum += (digits[i] - '0') * (i % 2 == 0 ? 3 : 1);
  return digits.size() == kGtinDigits && all_digits(digits) && sum % 10 == 0;
}

}  // namespace

std::string_view without_symbology(std::string_view text) {
  text = trim(text);
  const bool has_prefix = text.size() > 3 && text[0] == ']' &&
                          std::isalpha(static_cast<unsigned char>(text[1])) != 0 &&
                          std::isalnum(static_cast<unsigned char>(text[2])) != 0;
  return text.substr(has_prefix ? 3 : 0);
}

ScannedLabel read_barcode(std::string_view text, const Plan& plan) {
  constexpr auto kGs1Prefixes = std::to_array<std::string_view>({"]C1", "]d2", "]Q3", "]e0", "]J1"});
  ScannedLabel whole{std::string(trim(text))};
  const std::string_view scanned = whole.serial;
  const bool has_separator = scanned.find(kGroupSeparator) != std::string_view::npos;
  if (!plan.serial_pattern.empty() && !has_separator &&
      matches_whole(plan.serial_pattern, whole.serial).value_or(false))
    return whole;
  const bool has_prefix = std::ranges::count(kGs1Prefixes, scanned.substr(0, 3)) > 0;
  const std::string_view data = without_symbology(scanned);
  const bool bracketed = data.starts_with("(01)") || data.starts_with("(21)");
  Gs1Elements elements = (bracketed ? bracketed_elements(data) : raw_elements(data)).value_or(Gs1Elements());
  const bool is_marked = has_prefix || (!elements.empty() && (has_separator || bracketed));
  if (!is_marked && (plan.serial_pattern.empty() || !is_gtin(elements["01"]))) return {std::string(data)};
  if (!elements["01"].empty() && !is_gtin(elements["01"]))
    throw InputError(
        fmt::format("the check digit of the GS1 barcode '{}' is wrong. Scan it again.", printable(scanned)));
  if (elements["21"].empty()) {
    throw InputError(fmt::format(
        "the GS1 barcode '{}' shows no serial number, (21). Scan the board's own label, and set the scanner "
        "to send the group separator.",
        printable(scanned)));
  }
  return {elements["21"], elements["10"], elements["01"]};
}

}  // namespace oxirig
