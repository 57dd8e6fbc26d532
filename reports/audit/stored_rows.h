// Holding a run's row and its measurements against its record.
#pragma once

#include "reports/database/sql.h"
#include "rig/record/record.h"

namespace oxirig {

/// For a SELECT. SQLite lets any column hold bytes, which read as the text that they spell and yet match no
/// query.
std::string as_stored(const Sql& database, std::vector<std::string> columns);

/// The first difference of each table, in words.
std::vector<std::string> row_differences(Sql& database, int version, int64_t seq, const Record& record,
                                         const std::string& folder);

}  // namespace oxirig
