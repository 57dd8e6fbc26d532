// How a table's text divides into lines, and its lines into cells.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace oxirig {

struct TextLine {
  uint32_t offset = 0;
  uint32_t length = 0;
  int number = 0;

  std::string_view in(std::string_view text) const { return text.substr(offset, length); }
};

/// The lines that are not blank. A quoted cell may hold line ends. Throws InputError past the limits.
std::vector<TextLine> table_lines(std::string_view text, const std::string& file);
/// All of a short table's lines, or a few thousand from all over a long one; never a comment.
std::vector<std::string_view> sample_lines(std::string_view text, const std::vector<TextLine>& lines);
bool is_comment(std::string_view line);

struct TableDialect {
  char separator = ',';             ///< a space stands for any run of spaces and tabs
  std::vector<std::string> labels;  ///< for rows such as "red=123, ir=456", which need no separator

  /// Trimmed, and without their outer quotes.
  void split(std::string_view line, std::vector<std::string_view>& cells) const;
};

TableDialect detect_dialect(const std::vector<std::string_view>& sample);

/// The number of cells up to the last that is not empty.
size_t filled_width(const std::vector<std::string_view>& cells);

}  // namespace oxirig
