#include "rig/checks/unmatched_frames.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/files.h"
#include "rig/base/text.h"

namespace oxirig {

std::vector<std::string> unmatched_frame_warnings(const Board& board, uint64_t kinds_seen) {
  std::vector<std::string> warnings;
  if (!board.uart || !board.memory.empty()) return warnings;
  const std::vector<FrameKind>& kinds = board.uart->kinds;
  for (size_t i = 0; i < std::min<size_t>(kinds.size(), 64); ++i) {
    const FrameKind& kind = kinds[i];
    // A banner comes once, and perhaps before anyone listens.
    const bool has_numbers =
        std::ranges::any_of(kind.fields, [&](size_t field) { return !board.uart->fields[field].is_text; });
    if ((kinds_seen >> i & 1) != 0 || !has_numbers || kind.is_borrowed || is_shipped_file(kind.place.file))
      continue;
    warnings.push_back(
        fmt::format("{}:{}: the frame '{}' never matched anything that the board sent. Check it against a "
                    "log with 'oxirig frames'.",
                    kind.place.file, kind.place.line, printable(kind.name)));
  }
  return warnings;
}

}  // namespace oxirig
