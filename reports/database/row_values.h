// What the columns hold for a record: written when it is stored, and worked out again when it is verified.
#pragma once

#include "reports/database/sql.h"
#include "rig/record/record.h"

namespace oxirig {

/// Of `runs`, in a database of this schema version.
std::vector<std::string> summary_columns(int version);
SqlValues summary_row(const Record& record, const std::string& folder, int version);

/// Of `measurements`, without `run`.
std::vector<std::string> measurement_columns();
std::vector<SqlValues> measurement_rows(const Record& record);

}  // namespace oxirig
