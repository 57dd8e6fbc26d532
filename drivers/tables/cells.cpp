#include "drivers/tables/cells.h"

#include <algorithm>
#include <array>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr auto kNone = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_byte(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0; }

/// A number's characters, without the spaces or apostrophes that group thousands, and what follows them.
struct Spelling {
  std::string digits;
  std::string exponent;
  std::string_view unit;
};

size_t group_gap_length(std::string_view rest) {
  for (const std::string_view gap : {" ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"}) {
    if (!rest.starts_with(gap)) continue;
    const std::string_view after = rest.substr(gap.size());
    return std::min(after.find_first_not_of("0123456789"), after.size()) == 3 ? gap.size() : 0;
  }
  return 0;
}

std::optional<Spelling> spell(std::string_view cell) {
  Spelling spelling;
  if (cell.starts_with('\'')) cell.remove_prefix(1);  // a spreadsheet's mark for a number kept as text
  for (const std::string_view sign : {"-", "\u2212", "\u2013", "+"}) {
    if (!cell.starts_with(sign)) continue;
    spelling.digits = sign == "+" ? "" : "-";
    cell.remove_prefix(sign.size());
    break;
  }
  size_t run = 0;
  bool marked = false;
  while (!cell.empty()) {
    if (is_digit(cell[0]) || cell[0] == '.' || cell[0] == ',') {
      marked = marked || !is_digit(cell[0]);
      ++run;
      spelling.digits += cell[0];
      cell.remove_prefix(1);
    } else if (const size_t gap = run >= 1 && run <= 3 && !marked ? group_gap_length(cell) : 0) {
      cell.remove_prefix(gap);
      run = 0;
    } else {
      break;
    }
  }
  if (std::none_of(spelling.digits.begin(), spelling.digits.end(), is_digit)) return std::nullopt;
  if (cell.size() > 1 && (cell[0] == 'e' || cell[0] == 'E')) {
    const size_t end = std::min(cell.find_first_not_of("+-0123456789", 1), cell.size());
    spelling.exponent = cell.substr(0, end);
    cell.remove_prefix(end);
  }
  spelling.unit = trim(cell);
  if (!spelling.unit.empty() && !is_unit_name(spelling.unit)) return std::nullopt;
  return spelling;
}

/// Whether every `mark` in `whole` stands where a thousands separator would.
bool groups_thousands(std::string_view whole, char mark) {
  if (whole.starts_with('-')) whole.remove_prefix(1);
  const auto groups = split(whole, mark);
  return !groups[0].empty() && groups[0].size() <= 3 && groups[0][0] != '0' &&
         std::all_of(groups.begin() + 1, groups.end(), [](auto group) { return group.size() == 3; });
}

struct Marks {
  char decimal = 0;
  char grouping = 0;
  char either = 0;
  bool valid = true;
};

Marks find_marks(std::string_view digits) {
  const size_t last = digits.find_last_of(".,");
  if (last == kNone) return {};
  const char mark = digits[last];
  const char other = mark == '.' ? ',' : '.';
  if (digits.find(other) != kNone) {
    return {mark, other, 0, digits.find(mark) == last && groups_thousands(digits.substr(0, last), other)};
  }
  if (digits.find(mark) != last) return {0, mark, 0, groups_thousands(digits, mark)};
  return groups_thousands(digits, mark) ? Marks{.either = mark} : Marks{.decimal = mark};
}

}  // namespace

void NumberHabits::learn(std::string_view cell) {
  const auto spelling = spell(cell);
  const Marks marks = spelling ? find_marks(spelling->digits) : Marks{};
  if (!marks.valid) return;
  decimal_comma = decimal_comma || marks.decimal == ',';
  decimal_point = decimal_point || marks.decimal == '.';
  grouping_comma = grouping_comma || marks.grouping == ',';
  grouping_point = grouping_point || marks.grouping == '.';
}

std::optional<CellNumber> read_cell_number(std::string_view cell, const NumberHabits& habits) {
  const bool comma_country = (habits.decimal_comma || habits.grouping_point) && !habits.decimal_point;
  if (!comma_country) {
    if (const auto plain = parse_number(cell)) return CellNumber{*plain};
  }
  auto spelling = spell(cell);
  if (!spelling) return std::nullopt;
  Marks marks = find_marks(spelling->digits);
  if (!marks.valid) return std::nullopt;
  bool ambiguous = false;
  if (marks.either == ',' && !comma_country) {
    marks.grouping = ',';
    ambiguous = habits.decimal_comma || !(habits.decimal_point || habits.grouping_comma);
  } else if (marks.either == '.' && comma_country) {
    marks.grouping = '.';
    ambiguous = !habits.grouping_point;
  }
  std::erase(spelling->digits, marks.grouping);
  std::replace(spelling->digits.begin(), spelling->digits.end(), ',', '.');
  const auto value = parse_number(spelling->digits + spelling->exponent);
  if (!value) return std::nullopt;
  return CellNumber{*value, spelling->unit, ambiguous};
}

std::optional<double> read_time_of_day(std::string_view cell) {
  const size_t colon = cell.find(':');
  if (colon == kNone || colon == 0 || cell.size() < colon + 6 || cell[colon + 3] != ':') return std::nullopt;
  const size_t start = colon >= 2 && is_digit(cell[colon - 2]) ? colon - 2 : colon - 1;
  const size_t end = std::min(cell.find_first_not_of("0123456789.,", colon + 4), cell.size());
  std::string second_text(cell.substr(colon + 4, end - colon - 4));
  std::replace(second_text.begin(), second_text.end(), ',', '.');
  auto hours = parse_number(cell.substr(start, colon - start));
  const auto minutes = parse_number(cell.substr(colon + 1, 2));
  const auto seconds = parse_number(second_text);
  if (!hours || !minutes || !seconds) return std::nullopt;
  const std::string half = lower(trim(cell.substr(end)));
  if (half == "am" || half == "pm") hours = (*hours == 12 ? 0 : *hours) + (half == "pm" ? 12 : 0);
  return *hours * 3600 + *minutes * 60 + *seconds;
}

bool is_unit_name(std::string_view text) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"%",       "pct",  "percent", "ppm",     "s",      "sec",    "secs",         "seconds",
       "ms",      "msec", "millis",  "us",      "usec",   "micros", "milliseconds", "microseconds",
       "\u00B5s", "ns",   "\u03BCs", "min",     "hz",     "khz",    "mhz",          "bpm",
       "/min",    "v",    "mv",      "uv",      "ma",     "ua",     "\u00B5v",      "\u00B5a",
       "na",      "mm",   "um",      "\u00B5m", "nm",     "cm",     "db",           "\u00B0c",
       "counts",  "lsb",  "a.u.",    "au",      "clocks", "ohm",    "1/min"});
  return std::any_of(kNames.begin(), kNames.end(), [&](auto name) { return same_letters(name, text); });
}

std::string plain_unit(std::string_view text) {
  text = trim(text);
  if (text.size() >= 2 && (text[0] == '(' || text[0] == '[')) text = trim(text.substr(1, text.size() - 2));
  const std::string name = lower(text);
  if (name == "-" || name == "1") return "";
  if (name == "pct" || name == "percent") return "%";
  if (name == "s" || name == "sec" || name == "secs" || name == "seconds") return "s";
  if (name == "ms" || name == "msec" || name == "millis" || name == "milliseconds") return "ms";
  if (name == "us" || name == "usec" || name == "micros" || name == "microseconds") return "us";
  return std::string(text);
}

Heading split_heading(std::string_view heading) {
  const auto cut = [&](size_t name_end, size_t unit_start) {
    std::string_view name = trim(heading.substr(0, name_end));
    if (name.ends_with(" in") || name.ends_with(",") || name.ends_with("/")) {
      name = trim(name.substr(0, name.size() - (name.ends_with(" in") ? 3 : 1)));
    }
    return Heading{std::string(name), plain_unit(heading.substr(unit_start))};
  };
  if (heading.ends_with(')') || heading.ends_with(']')) {
    const size_t open = heading.rfind(heading.back() == ')' ? '(' : '[');
    if (open != kNone && open > 0) return cut(open, open);
  }
  const size_t gap = heading.find_last_of(" _/\n");
  if (gap != kNone && gap > 0 && is_unit_name(heading.substr(gap + 1)) &&
      !same_letters(heading.substr(gap + 1), "min")) {  // "red_min" is a minimum
    return cut(gap, gap + 1);
  }
  if (heading.size() > 1 && heading.ends_with('%')) return cut(heading.size() - 1, heading.size() - 1);
  return {std::string(heading), ""};
}

std::vector<std::string> heading_words(std::string_view heading) {
  std::string text = lower(heading);
  for (const auto& [from, to] : {std::pair<std::string_view, const char*>{"\u2082", "2"}, {"\u00A0", " "}}) {
    for (size_t at = 0; (at = text.find(from, at)) != kNone;) text.replace(at, from.size(), to);
  }
  std::vector<std::string> words(1);
  for (const char c : text) {
    if (is_digit(c) || is_word_byte(c)) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

}  // namespace oxirig
