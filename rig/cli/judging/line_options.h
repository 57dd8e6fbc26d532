// Who tests a board and under which fields, as `run` and `serve` are told.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/config/line.h"

namespace oxirig {

Option field_option();
/// Throws InputError.
std::map<std::string, std::string> chosen_fields(const Arguments& arguments, const LineSettings& line);
/// On a station with badges, the owner of the one in $OXIRIG_BADGE, or empty. Throws InputError.
std::string chosen_operator(const Arguments& arguments, const LineSettings& line);

}  // namespace oxirig
