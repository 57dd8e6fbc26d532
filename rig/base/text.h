// Small text helpers: case, trimming, numbers, suggestions, and making users' text safe to show.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oxirig {

/// Lowers ASCII letters only.
std::string lower(std::string_view text);
bool same_letters(std::string_view a, std::string_view b);
/// Removes white space, including no-break spaces, from both ends.
std::string_view trim(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// One digit or more, and nothing else.
bool all_digits(std::string_view text);

/// The whole of `text` as a finite number with a decimal point, whatever the locale.
std::optional<double> parse_number(std::string_view text);

/// The candidate that needs the fewest edits, if it is close enough to be a likely slip.
std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& candidates);
/// "Did you mean 'x'?" where a candidate is near, and otherwise the candidates, nearest first.
std::string suggest(std::string_view name, const std::vector<std::string>& candidates);

bool is_utf8(std::string_view bytes);
/// Valid UTF-8 on one line: control characters and stray bytes become \xNN.
std::string printable(std::string_view bytes);
/// Letters, digits, '-', '_' and inner dots only, at most 60 long, never empty.
std::string safe_file_name(std::string_view text);

/// The keys of a map, for suggestions.
template <class Map>
std::vector<std::string> names_of(const Map& map) {
  std::vector<std::string> names;
  names.reserve(map.size());
  for (const auto& entry : map) names.push_back(entry.first);
  return names;
}

}  // namespace oxirig
