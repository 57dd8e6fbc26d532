// Finds a table among the lines of its file: the header, the rows, and what lies around and between them.
#pragma once

#include <map>

#include "drivers/tables/table.h"

namespace oxirig {

class TableLayout {
 public:
  /// Fills in a table that has its text and its file's name.
  static void fill(Table& table);

 private:
  using Cells = std::vector<std::string_view>;
  using Kind = SkippedLine::Kind;

  explicit TableLayout(Table& table);

  static bool holds_number(std::string_view cell) { return read_cell_number(cell).has_value(); }

  std::string_view line(size_t index) const { return lines_[index].in(table_.text_); }
  const Cells& cells_of(std::string_view text);
  void measure_shape(const Cells& sample);
  /// How many of the numeric columns hold a number here.
  size_t count_numbers(const Cells& cells) const;
  bool is_whole_row(size_t index);

  /// A line's cells, if it could name the columns.
  std::optional<Cells> as_header(size_t index);
  bool is_unit_row(size_t index);
  /// These two return the index of the first line that may be a row.
  size_t find_start();
  size_t read_header_above(size_t first_row);
  std::optional<size_t> choose_header(size_t first_row);
  void name_columns_by_words(size_t first_row);
  void set_header(const Cells& cells, size_t index);
  void refuse_unquoted_decimal_commas(size_t first_row);

  /// Of the line that was last split.
  void count_labels();
  size_t uses_of(std::string_view label) const;
  bool is_summary_label(std::string_view cell, size_t column) const;
  /// A weak sign, such as a last row called "Max", counts only beside another.
  enum class Sign { none, words, weak, clear };
  /// For a line near the table's end. `set_apart` says that a blank line lies above it.
  Sign sign_of_footer(size_t index, bool set_apart);
  /// The index of the first of the summaries and words that end the file.
  size_t find_footer(size_t start);
  /// Nothing for a row.
  std::optional<Kind> classify(size_t index);
  Kind classify_words(size_t index);
  bool last_row_is_cut_off();
  void read_rows(size_t start);
  void learn_from_cells();
  void skip(size_t index, Kind kind);

  Table& table_;
  std::vector<TextLine> lines_;
  Cells cells_;
  std::map<std::string_view, size_t> label_counts_;
  size_t width_ = 0;          ///< the commonest count of cells, without empty ones at the end
  size_t numeric_count_ = 0;  ///< of columns
  std::optional<size_t> header_line_;
  std::optional<size_t> unit_line_;
};

}  // namespace oxirig
