#include "reports/database/sql.h"

namespace oxirig {

std::optional<int64_t> Sql::integer(const std::string& statement, const SqlValues& values) {
  std::optional<int64_t> found;
  run(statement, values, [&](const SqlRow& row) { found = row.integer(0); });
  return found;
}

std::optional<std::string> Sql::text(const std::string& statement, const SqlValues& values) {
  std::optional<std::string> found;
  run(statement, values, [&](const SqlRow& row) { found = row.text(0); });
  return found;
}

void Sql::transaction(const std::function<void()>& work) {
  // SQLite waits for another writer only if the lock is asked for at the start.
  run(file().empty() ? "BEGIN" : "BEGIN IMMEDIATE");
  try {
    work();
    run("COMMIT");
  } catch (...) {
    try {
      run("ROLLBACK");
    } catch (const std::exception&) {
      // A full disk or a lost server has already undone it, and the first error is the one to report.
    }
    throw;
  }
}

bool is_postgres_url(std::string_view location) {
  return location.starts_with("postgresql://") || location.starts_with("postgres://");
}

}  // namespace oxirig
