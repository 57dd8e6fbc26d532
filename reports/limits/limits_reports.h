// Limits that were drawn from a pilot lot, for a terminal, a script and a browser.
#pragma once

#include <string>

#include "rig/jobs/limits/drawn_limits.h"

namespace oxirig {

std::string drawn_limits_text(const DrawnLimits& drawn, const std::string& plan);
std::string drawn_limits_json(const DrawnLimits& drawn, const std::string& plan);
std::string drawn_limits_html(const DrawnLimits& drawn, const std::string& plan);

}  // namespace oxirig
