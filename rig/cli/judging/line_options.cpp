#include "rig/cli/judging/line_options.h"

#include <fmt/core.h>

#include <cstdlib>

#include "rig/base/text.h"
#include "rig/line/rules/admission.h"
#include "rig/line/rules/badges.h"

namespace oxirig {

Option field_option() {
  return {"--field", "NAME=VALUE", "One of the station's own fields, such as a work order; may be repeated",
          false, true};
}

std::map<std::string, std::string> chosen_fields(const Arguments& arguments, const LineSettings& line) {
  std::map<std::string, std::string> fields;
  for (const std::string_view given : arguments.all("--field")) {
    const size_t mark = given.find('=');
    if (mark == std::string_view::npos)
      throw InputError(fmt::format("--field: write '{}' as NAME=VALUE.", printable(given)));
    fields[lower(trim(given.substr(0, mark)))] = trim(given.substr(mark + 1));
  }
  check_fields(line, fields);
  return fields;
}

std::string chosen_operator(const Arguments& arguments, const LineSettings& line) {
  if (line.operators.empty()) return arguments.text("--operator");
  const Badges badges(line.operators);
  for (const char* option : {"--serial", "--lot", "--reason", "--field"}) {
    for (const std::string& text : arguments.all(option)) {
      if (badges.owner_of(std::string_view(option) == "--field" ? text.substr(text.find('=') + 1) : text))
        throw InputError(fmt::format(
            "{}: this is the code of a badge, which must reach no record. Put it in OXIRIG_BADGE.", option));
    }
  }
  const char* code = std::getenv("OXIRIG_BADGE");
  const auto owner = code != nullptr ? badges.owner_of(code) : std::nullopt;
  if (code != nullptr && !owner)
    throw InputError({line.operators.string()},
                     "nobody here has the badge in OXIRIG_BADGE. Add it with 'oxirig badge'.");
  if (arguments.has("--operator") && arguments.text("--operator") != owner)
    throw InputError(
        "--operator: this station knows its operators by their badges. Leave it out, and put the code in "
        "OXIRIG_BADGE.");
  // The programs that a plan or a station runs have no need of it.
  unsetenv("OXIRIG_BADGE");
  return owner.value_or("");
}

}  // namespace oxirig
