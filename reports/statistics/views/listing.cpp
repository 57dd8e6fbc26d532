#include "reports/statistics/views/listing.h"

#include <algorithm>

#include "rig/base/text.h"

namespace oxirig {
namespace {

size_t characters_in(const std::string& utf8) {
  return static_cast<size_t>(std::ranges::count_if(utf8, [](char c) { return (c & 0xC0) != 0x80; }));
}

}  // namespace

std::string listing_text(const Listing& listing) {
  if (listing.rows.empty()) return "";
  std::vector<std::string> lines(listing.rows.size() + 1);
  for (size_t column = 0; column < listing.headers.size(); ++column) {
    const bool right = listing.headers[column].starts_with('>');
    std::vector<std::string> cells = {listing.headers[column].substr(right ? 1 : 0)};
    for (const auto& row : listing.rows) cells.push_back(printable(row.at(column)));
    if (std::all_of(cells.begin() + 1, cells.end(), [](const std::string& cell) { return cell.empty(); }))
      continue;
    const size_t width = characters_in(std::ranges::max(cells, {}, characters_in));
    for (size_t i = 0; i < cells.size(); ++i) {
      const std::string padding(width - characters_in(cells[i]), ' ');
      lines[i] += (right ? padding + cells[i] : cells[i] + padding) + "  ";
    }
  }
  std::string text = listing.title.empty() ? "" : "\n" + listing.title + "\n";
  for (const std::string& line : lines)
    text += (listing.title.empty() ? "" : "  ") + line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  return text;
}

std::string minute_text(const std::string& utc) {
  return utc.size() < 16 ? utc : utc.substr(0, 10) + " " + utc.substr(11, 5);
}

}  // namespace oxirig
