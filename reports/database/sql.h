// The little that oxirig needs of an SQL database, so that one set of queries serves SQLite and PostgreSQL.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "rig/base/errors.h"

namespace oxirig {

struct SqlBytes {
  std::string bytes;
};
/// An empty optional is NULL.
using SqlValue = std::variant<std::string, int64_t, std::optional<double>, SqlBytes>;
using SqlValues = std::vector<SqlValue>;

/// Valid only while the callback that is handed it runs.
class SqlRow {
 public:
  virtual ~SqlRow() = default;
  virtual std::string_view text(int column) const = 0;
  virtual int64_t integer(int column) const = 0;
  virtual std::optional<double> number(int column) const = 0;
};

/// One connection, for one thread at a time. Failures are thrown as RigError.
class Sql {
 public:
  using EachRow = std::function<void(const SqlRow& row)>;

  virtual ~Sql() = default;
  /// For messages. It never holds a password.
  virtual std::string name() const = 0;
  /// Empty for PostgreSQL.
  virtual std::filesystem::path file() const = 0;

  /// Runs one statement, in which each '?' stands for the next of `values`.
  void run(const std::string& statement, const SqlValues& values = {}, const EachRow& each_row = {}) {
    execute(statement, values, each_row);
  }
  /// The first column of the last row, if there is a row.
  std::optional<int64_t> integer(const std::string& statement, const SqlValues& values = {});
  std::optional<std::string> text(const std::string& statement, const SqlValues& values = {});
  /// Runs `work` as one transaction, which is on the disk when this returns and is undone if anything throws.
  void transaction(const std::function<void()>& work);

 private:
  virtual void execute(const std::string& statement, const SqlValues& values, const EachRow& each_row) = 0;
};

enum class IfMissing { refuse, create };

/// Throws InputError for a file that cannot be an SQLite database.
std::unique_ptr<Sql> connect_sqlite(const std::filesystem::path& file, IfMissing if_missing);
/// Waits for a silent server only so long, and throws Aborted once `abort` is raised.
std::unique_ptr<Sql> connect_postgres(const std::string& url, const AbortFlag* abort);

bool is_postgres_url(std::string_view location);

}  // namespace oxirig
