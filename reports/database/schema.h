// Opening a database of results: making its tables where it is new, and checking their version where it is
// not.
#pragma once

#include "reports/database/sql.h"

namespace oxirig {

inline constexpr int kSchemaVersion = 2;

/// $XDG_DATA_HOME/oxirig/results.db, or ~/.local/share/oxirig/results.db.
std::filesystem::path default_database();

/// `location` is an SQLite file or a PostgreSQL URL. Throws InputError for a database that is another
/// program's or a newer oxirig's, and leaves it as it was.
std::unique_ptr<Sql> open_results(const std::string& location, IfMissing if_missing,
                                  const AbortFlag* abort = nullptr);

/// A database that an earlier release made is read as it is, until upgrade_results().
int schema_version(Sql& database);
/// Brings it to kSchemaVersion in one transaction, and puts a station's stored runs into its chain. Throws
/// RigError.
void upgrade_results(Sql& database);

/// Drawn at random when the database was made, so that it is known again under any address.
std::string database_identity(Sql& database);

}  // namespace oxirig
