// Where a table starts, and what its columns are called.
#include <fmt/core.h>

#include <algorithm>

#include "drivers/tables/layout.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kHeaderReach = 50;

bool is_name(std::string_view cell) { return !heading_words(cell).empty() && !read_cell_number(cell); }

/// For aligned columns whose names hold single spaces.
std::vector<std::string_view> split_at_wide_gaps(std::string_view line) {
  std::vector<std::string_view> cells;
  while (!(line = trim(line)).empty()) {
    cells.push_back(line.substr(0, std::min(line.find("  "), line.find('\t'))));
    line.remove_prefix(cells.back().size());
  }
  return cells;
}

std::vector<std::string> sorted_names(const std::vector<std::string_view>& cells) {
  std::vector<std::string> names;
  for (const std::string_view cell : cells) {
    if (!cell.empty()) names.push_back(lower(cell));
  }
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace

std::optional<TableLayout::Cells> TableLayout::as_header(size_t index) {
  std::string_view text = line(index);
  // NumPy and gnuplot keep the header in a comment; but "#" alone names a column of row numbers.
  if (is_comment(text) && cells_of(text).size() > 1 && (cells_[0] != "#" || cells_.size() > width_)) {
    text = trim(text.substr(std::min(text.find_first_not_of("#/ "), text.size())));
  } else if (is_comment(text) && cells_[0] != "#") {
    return std::nullopt;
  }
  Cells cells = cells_of(text);
  if (table_.dialect_.separator == ' ') {
    if (cells.size() != width_) cells = split_at_wide_gaps(text);
    if (cells.size() != width_) cells = cells_;
    if (cells.size() == width_ + 1 && cells[0].ends_with(':')) cells.erase(cells.begin());  // "Data: y x"
    if (cells.size() != width_) return std::nullopt;
  }
  cells.resize(filled_width(cells));
  const auto filled = std::count_if(cells.begin(), cells.end(), [](auto cell) { return !cell.empty(); });
  const bool named = std::any_of(cells.begin(), cells.end(), is_name);
  if (!named || cells.size() < width_ || cells.size() > kMaxTableColumns) return std::nullopt;
  if (static_cast<size_t>(filled) * 2 <= width_) return std::nullopt;
  return cells;
}

bool TableLayout::is_unit_row(size_t index) {
  size_t units = 0;
  size_t others = 0;
  for (const std::string_view cell : cells_of(line(index))) {
    if (cell.empty() || cell == "-" || cell == "1") continue;
    ++(is_unit_name(cell) || cell[0] == '(' || cell[0] == '[' ? units : others);
  }
  return units > 0 && units >= others;
}

void TableLayout::set_header(const Cells& cells, size_t index) {
  table_.has_header_ = true;
  header_line_ = index;
  table_.columns_.resize(std::max(width_, cells.size()));
  for (size_t i = 0; i < cells.size(); ++i) {
    auto [name, unit] = split_heading(cells[i]);
    table_.columns_[i] = {std::string(cells[i]), std::move(name), std::move(unit),
                          table_.columns_[i].numeric};
  }
}

size_t TableLayout::read_header_above(size_t first_row) {
  // The nearest line of names wins. Names mixed with numbers ("part,1,2,3") and comments are second best.
  std::optional<size_t> second_best;
  std::optional<size_t> units;
  for (size_t i = first_row; i-- > first_row - std::min(first_row, kHeaderReach);) {
    if (!units && i > 0 && is_unit_row(i) && as_header(i - 1)) {
      units = i;
      continue;
    }
    const auto cells = as_header(i);
    if (!cells) continue;
    if (count_numbers(*cells) > 0 || is_comment(line(i))) {
      if (!second_best && i + 1 == units.value_or(first_row)) second_best = i;
      continue;
    }
    set_header(*cells, i);
    break;
  }
  if (!header_line_ && second_best) set_header(*as_header(*second_best), *second_best);
  if (!header_line_) return first_row;
  if (units) {
    unit_line_ = units;
    cells_of(line(*units));
    const bool placed = table_.dialect_.separator != ' ' || cells_.size() == width_;
    for (size_t i = 0; placed && i < std::min(cells_.size(), table_.columns_.size()); ++i) {
      if (table_.columns_[i].unit.empty()) table_.columns_[i].unit = plain_unit(cells_[i]);
    }
  }
  return units.value_or(*header_line_) + 1;
}

void TableLayout::refuse_unquoted_decimal_commas(size_t first_row) {
  if (table_.dialect_.separator != ',' || first_row >= lines_.size()) return;
  if (line(first_row).find('.') != std::string_view::npos) return;
  size_t above = first_row;
  while (above > 0 && count_numbers(cells_of(line(above - 1))) > 0) --above;
  if (above == 0 || is_comment(line(--above))) return;
  const size_t names = filled_width(cells_of(line(above)));
  const bool short_names = std::all_of(cells_.begin(), cells_.end(), [](std::string_view cell) {
    return heading_words(split_heading(cell).name).size() == 1;
  });
  if (names < 2 || names >= width_ || width_ > 2 * names || !short_names) return;
  throw InputError(
      {table_.file_, lines_[first_row].number},
      fmt::format("the header has {} names but this row has {} cells. If commas mark decimals as "
                  "well as columns, save the table with semicolons or decimal points; if not, "
                  "name every column.",
                  names, width_));
}

size_t TableLayout::find_start() {
  size_t first = 0;
  while (first < lines_.size() && !is_whole_row(first)) ++first;
  if (first == lines_.size()) return first;
  if (const auto& labels = table_.dialect_.labels; !labels.empty()) {
    set_header(Cells(labels.begin(), labels.end()), first);
    header_line_.reset();
    return first;
  }
  const size_t start = read_header_above(first);
  if (header_line_) return start;
  // A log can have stray numbers, or the tail of an earlier run, just before its header.
  for (size_t i = first + 1; i + 1 < std::min(lines_.size() / 10, first + kHeaderReach); ++i) {
    const auto cells = as_header(i);
    if (cells && count_numbers(*cells) == 0 && is_whole_row(i + 1)) return read_header_above(i + 1);
  }
  refuse_unquoted_decimal_commas(first);
  return start;
}

SkippedLine::Kind TableLayout::classify_words(size_t index) {
  const auto cells = header_line_ ? as_header(index) : std::nullopt;
  if (!cells) return Kind::text;
  const Cells header = *as_header(*header_line_);
  if (std::equal(cells->begin(), cells->end(), header.begin(), header.end(), same_letters)) {
    return Kind::repeated_header;
  }
  const auto names = sorted_names(header);
  const bool shares_a_name = std::any_of(cells->begin(), cells->end(), [&](std::string_view cell) {
    return std::binary_search(names.begin(), names.end(), lower(cell));
  });
  if (!shares_a_name || index + 1 == lines_.size() || !is_whole_row(index + 1)) return Kind::text;
  throw InputError({table_.file_, lines_[index].number},
                   fmt::format("a second table starts here, with other columns than on line {}. Keep one "
                               "table in each file.",
                               lines_[*header_line_].number));
}

}  // namespace oxirig
