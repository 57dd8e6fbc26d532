// A record as rows: its summary for searching, its measurements for statistics, and its whole JSON.
#pragma once

#include "reports/database/sql.h"
#include "rig/record/record.h"

namespace oxirig {

/// Users' text as a column holds it: printable, and short enough for an index. The JSON keeps the original.
std::string column_text(std::string_view text);

/// Within a transaction. Returns the run's `seq`, or nothing where its id is there already.
std::optional<int64_t> insert_run(Sql& sql, const Record& record, const std::string& json,
                                  const std::string& folder);
/// Within a transaction. Replaces all that is stored of a run.
void update_run(Sql& sql, int64_t seq, const Record& record, const std::string& json,
                const std::string& folder);

/// The JSON exactly as it was stored. Throws InputError if it is damaged.
std::string stored_json(Sql& sql, int64_t seq);

}  // namespace oxirig
