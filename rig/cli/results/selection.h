// The options by which `history`, `stats` and `grr` choose a database and runs within it.
#pragma once

#include "reports/database/query.h"
#include "rig/cli/shell/command.h"

namespace oxirig {

/// `options`, then --db and the filters.
std::vector<Option> with_selection_options(std::vector<Option> options);

/// The usual database counts as empty before the first run; one that is named must exist.
std::unique_ptr<Sql> selected_database(const Arguments& arguments);
RunFilter selected_runs(const Arguments& arguments);

/// The file that an option names. Throws InputError for the database itself, and for one that cannot be
/// written.
std::filesystem::path output_file(const Arguments& arguments, const std::string& option, const Sql& database);
/// Replaces the file that an option names, but never the database.
void write_output(const Arguments& arguments, const std::string& option, const Sql& database,
                  std::string_view content);

}  // namespace oxirig
