#include "rig/base/placeholders.h"

#include <cctype>

namespace oxirig {

std::string fill_placeholders(const std::string& text,
                              const std::function<std::string(const std::string&)>& value_of) {
  std::string filled;
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", at + 1);
    const bool is_word = text[at] == '{' && end != std::string::npos && end > at + 1 && text[end] == '}' &&
                         std::isalpha(text[at + 1]) != 0 && !filled.ends_with('$');
    if (is_word) {
      filled += value_of(text.substr(at + 1, end - at - 1));
      at = end;
    } else {
      filled += text[at];
    }
  }
  return filled;
}

}  // namespace oxirig
