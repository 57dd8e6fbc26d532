// Cutting a stretch out of the edges of one pin.
#pragma once

#include <algorithm>
#include <vector>

namespace oxirig {

/// Drops the edges before `begin` and those from `end` on, and leaves `initial` as the level before the rest.
template <class Time>
void crop_edges(bool& initial, std::vector<Time>& edges, Time begin, Time end) {
  const auto first = std::ranges::lower_bound(edges, begin);
  initial = initial != ((first - edges.begin()) % 2 == 1);
  edges.erase(edges.begin(), first);
  edges.erase(std::ranges::lower_bound(edges, end), edges.end());
}

}  // namespace oxirig
