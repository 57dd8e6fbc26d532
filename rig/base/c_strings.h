// Texts in the form that exec and posix_spawn take.
#pragma once

#include <string>
#include <vector>

namespace oxirig {

/// Ends with a null pointer, and lasts as long as `texts`.
inline std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace oxirig
