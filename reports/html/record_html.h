// The record as one HTML page.
#pragma once

#include <string>

#include "reports/page/page.h"
#include "rig/record/record.h"

namespace oxirig {

std::string html_report(const Record& record);

/// The instruments and the files that a run used, which other pages about the run also show.
void add_identities(Page& page, const Record& record);

}  // namespace oxirig
