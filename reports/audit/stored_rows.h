// Holding a run's row and its measurements against its record.
#pragma once

#include "reports/database/sql.h"
#include "rig/record/record.h"

namespace oxirig {

/// The first difference of each table, in words.
std::vector<std::string> row_differences(Sql& database, int version, int64_t seq, const Record& record,
                                         const std::string& folder);

}  // namespace oxirig
