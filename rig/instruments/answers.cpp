// Reading what an operator types in answer to a question.
#include <algorithm>

#include "rig/base/text.h"
#include "rig/instruments/instruments.h"

namespace oxirig {

std::optional<double> parse_answer(std::string_view typed, bool yes_or_no) {
  std::string text = lower(trim(typed));
  if (yes_or_no) {
    if (text == "y" || text == "yes") return 1;
    return text == "n" || text == "no" ? std::optional(0.0) : std::nullopt;
  }
  std::ranges::replace(text, ',', '.');
  return parse_number(text);
}

}  // namespace oxirig
