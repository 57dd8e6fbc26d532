// Keeps users' text from being taken for markup or for a formula.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace oxirig {

/// For HTML, SVG and XML, in text or in a quoted attribute. Control characters and stray bytes become \xNN.
std::string escape_markup(std::string_view text);

/// One CSV cell. Text that a spreadsheet would run as a formula gets an apostrophe in front; numbers do not.
std::string csv_cell(std::string_view text);
/// With the CR LF of RFC 4180.
std::string csv_row(const std::vector<std::string>& cells);

}  // namespace oxirig
