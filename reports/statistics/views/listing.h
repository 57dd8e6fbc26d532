// A table of texts, which the terminal and the page both show.
#pragma once

#include <string>
#include <vector>

namespace oxirig {

struct Listing {
  std::string title;
  std::vector<std::string> headers;  ///< one that starts with '>' aligns its column to the right
  std::vector<std::vector<std::string>> rows;
};

/// In aligned columns, leaving out those that are empty throughout. Nothing at all where there are no rows.
std::string listing_text(const Listing& listing);

/// "2026-03-01 14:05" from a stored time.
std::string minute_text(const std::string& utc);

}  // namespace oxirig
