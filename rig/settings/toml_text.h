// For the few TOML files that the program writes itself.
#pragma once

#include "rig/base/text.h"

namespace oxirig {

/// A TOML string that reads back as printable(text).
inline std::string toml_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : printable(text)) quoted.append(c == '"' || c == '\\' ? "\\" : "") += c;
  return quoted + '"';
}

}  // namespace oxirig
