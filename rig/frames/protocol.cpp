#include "rig/frames/frames.h"

namespace oxirig {

std::optional<size_t> Protocol::field(std::string_view name) const {
  for (size_t i = 0; i < fields.size(); ++i) {
    if (fields[i].name == name) return i;
  }
  return std::nullopt;
}

}  // namespace oxirig
