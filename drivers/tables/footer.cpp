// Telling a table's summaries, and the words under it, from its rows.
#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include "drivers/tables/layout.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kMostFooterLines = 50;

bool starts_with_letter(std::string_view cell) {
  const int first = cell.empty() ? 0 : static_cast<uint8_t>(cell[0]);
  // In UTF-8, 0xC2 and 0xE2 begin signs and punctuation, such as a minus.
  return std::isalpha(first) != 0 || (first >= 0xC3 && first != 0xE2);
}

bool always_sums_up(std::string_view word) {
  static constexpr auto kWords =
      std::to_array<std::string_view>({"total", "totals", "subtotal", "sum", "mean", "average", "avg",
                                       "median", "stdev", "stddev", "standarddeviation", "variance", "summe",
                                       "gesamt", "mittelwert", "durchschnitt", "moyenne", "promedio"});
  return std::ranges::count(kWords, word) > 0;
}

/// "Max" is a summary among numbers or other summaries, but alone it may be a person or a level.
bool may_sum_up(std::string_view word) {
  static constexpr auto kWords =
      std::to_array<std::string_view>({"min", "max", "minimum", "maximum", "sd", "std", "count", "range",
                                       "rows", "grand", "page", "end", "anzahl"});
  return always_sums_up(word) || std::ranges::count(kWords, word) > 0;
}

/// "O.5" and "n/a" are a row's damage.
bool is_label(std::string_view cell) {
  const auto letters =
      std::ranges::count_if(cell, [](char c) { return std::isalpha(static_cast<uint8_t>(c)) != 0; });
  return (letters >= 3 || cell.find_first_of("0123456789/") == std::string_view::npos) &&
         !same_letters(cell, "nan");
}

}  // namespace

void TableLayout::count_labels() {
  for (const std::string_view cell : cells_) {
    if (starts_with_letter(cell)) ++label_counts_[cell];
  }
}

size_t TableLayout::uses_of(std::string_view label) const {
  const auto found = label_counts_.find(label);
  return found == label_counts_.end() ? 0 : found->second;
}

bool TableLayout::is_summary_label(std::string_view cell, size_t column) const {
  if (!starts_with_letter(cell)) return false;
  const auto words = heading_words(cell);
  if (column < table_.columns_.size() && table_.columns_[column].numeric) return may_sum_up(words.at(0));
  return always_sums_up(words.at(0)) && (words.size() == 1 || uses_of(cell) <= 3);
}

TableLayout::Sign TableLayout::sign_of_footer(size_t index, bool set_apart) {
  if (is_comment(line(index))) return Sign::words;
  const auto filled = static_cast<size_t>(
      std::ranges::count_if(cells_of(line(index)), [](auto cell) { return !cell.empty(); }));
  if (std::ranges::none_of(cells_, holds_number) && width_ > 1 && filled != width_) return Sign::words;
  bool first = true;
  for (size_t i = 0; i < cells_.size(); ++i) {
    if (cells_[i].empty()) continue;
    const bool leads = std::exchange(first, false);
    if (!starts_with_letter(cells_[i]) || (!leads && i < width_) || uses_of(cells_[i]) > 1) continue;
    const auto words = heading_words(cells_[i]);
    if (leads && i < width_ && table_.columns_[i].numeric && is_label(cells_[i])) return Sign::clear;
    if (leads && set_apart && filled < width_) return Sign::clear;
    if (always_sums_up(join(words, "")) ||
        (words.size() <= 2 && (always_sums_up(words.front()) || always_sums_up(words.back()))))
      return Sign::clear;
    if (words.size() == 1 && may_sum_up(words[0]))
      return set_apart || filled < width_ ? Sign::clear : Sign::weak;
  }
  return Sign::none;
}

size_t TableLayout::find_footer(size_t start) {
  const size_t least = std::max(start + 1, lines_.size() - std::min(lines_.size(), kMostFooterLines));
  size_t blank_above = least;
  while (blank_above < lines_.size() && lines_[blank_above].number == lines_[blank_above - 1].number + 1)
    ++blank_above;
  size_t footer = lines_.size();
  size_t weak = 0;
  for (size_t i = lines_.size(); i > least; --i) {
    const Sign sign = sign_of_footer(i - 1, i > blank_above);
    if (sign == Sign::none) break;
    weak += sign == Sign::weak ? 1 : 0;
    if (sign == Sign::clear || weak != 1) footer = i - 1;
  }
  return footer;
}

}  // namespace oxirig
