// Text with places for values, such as "flash:w:{firmware}".
#pragma once

#include <functional>
#include <string>

namespace oxirig {

/// Replaces each {word} in one pass. Other braces, as in an OpenOCD script or in ${word}, stay as they are.
std::string fill_placeholders(const std::string& text,
                              const std::function<std::string(const std::string&)>& value_of);

}  // namespace oxirig
