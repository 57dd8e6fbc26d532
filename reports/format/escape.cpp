#include "reports/format/escape.h"

#include <fmt/core.h>

#include "rig/base/text.h"

namespace oxirig {

std::string escape_markup(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    switch (c) {
      case '&':
        result += "&amp;";
        break;
      case '<':
        result += "&lt;";
        break;
      case '>':
        result += "&gt;";
        break;
      case '"':
        result += "&quot;";
        break;
      case '\'':
        result += "&#39;";
        break;
      default:
        result += c;
    }
  }
  return result;
}

std::string csv_cell(std::string_view text) {
  std::string cell = printable(text);
  if (!parse_number(cell) || cell.starts_with('+')) {
    // Where the semicolon is the list separator, a spreadsheet starts a new cell after one.
    std::string guarded;
    bool at_start = true;
    for (const char c : cell) {
      if (at_start && (c == '=' || c == '+' || c == '-' || c == '@')) guarded += '\'';
      guarded += c;
      at_start = c == ';' || (at_start && (c == ' ' || c == '"'));
    }
    cell = std::move(guarded);
  }
  if (cell.find_first_of(",;\"") == std::string::npos && trim(cell) == cell) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string csv_row(const std::vector<std::string>& cells) {
  std::string row;
  for (size_t i = 0; i < cells.size(); ++i) row.append(i > 0 ? "," : "").append(csv_cell(cells[i]));
  return row + "\r\n";
}

}  // namespace oxirig
