// Sql on a station's own file.
#include <fmt/core.h>
#include <sqlite3.h>

#include <cstring>

#include "reports/database/sql.h"

namespace oxirig {
namespace {

constexpr int kBusyTimeoutMs = 30'000;

using SqliteStatement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

class SqliteRow : public SqlRow {
 public:
  explicit SqliteRow(sqlite3_stmt* statement) : statement_(statement) {}

  std::string_view text(int column) const override {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return {bytes, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
  }
  int64_t integer(int column) const override { return sqlite3_column_int64(statement_, column); }
  std::optional<double> number(int column) const override {
    if (sqlite3_column_type(statement_, column) == SQLITE_NULL) return std::nullopt;
    return sqlite3_column_double(statement_, column);
  }

 private:
  sqlite3_stmt* statement_;
};

int bind_value(sqlite3_stmt* statement, int place, const SqlValue& value) {
  if (const auto* text = std::get_if<std::string>(&value))
    return sqlite3_bind_text64(statement, place, text->data(), text->size(), SQLITE_STATIC, SQLITE_UTF8);
  if (const auto* blob = std::get_if<SqlBytes>(&value))
    return sqlite3_bind_blob64(statement, place, blob->bytes.data(), blob->bytes.size(), SQLITE_STATIC);
  if (const auto* whole = std::get_if<int64_t>(&value)) return sqlite3_bind_int64(statement, place, *whole);
  const auto& real = std::get<std::optional<double>>(value);
  return real ? sqlite3_bind_double(statement, place, *real) : sqlite3_bind_null(statement, place);
}

class SqliteConnection : public Sql {
 public:
  SqliteConnection(std::filesystem::path file, IfMissing if_missing) : file_(std::move(file)) {
    sqlite3* handle = nullptr;
    const int flags = SQLITE_OPEN_READWRITE | (if_missing == IfMissing::create ? SQLITE_OPEN_CREATE : 0);
    const int code = sqlite3_open_v2(file_.c_str(), &handle, flags, nullptr);
    handle_.reset(handle);
    if (code != SQLITE_OK) {
      throw InputError({name()},
                       fmt::format("cannot open this database: {}. Name a file in a folder that you may "
                                   "write to.",
                                   std::strerror(sqlite3_system_errno(handle))));
    }
    sqlite3_busy_timeout(handle, kBusyTimeoutMs);
  }

  std::string name() const override { return file_.string(); }
  std::filesystem::path file() const override { return file_; }

 private:
  void execute(const std::string& text, const SqlValues& values, const EachRow& each_row) override {
    sqlite3_stmt* prepared = nullptr;
    require(sqlite3_prepare_v2(handle_.get(), text.c_str(), -1, &prepared, nullptr), SQLITE_OK);
    const SqliteStatement statement(prepared, sqlite3_finalize);
    int place = 0;
    for (const SqlValue& value : values) require(bind_value(prepared, ++place, value), SQLITE_OK);
    int code = sqlite3_step(prepared);
    // Two programs that turn on the write-ahead log together get SQLITE_BUSY without the usual wait.
    for (int waited_ms = 0;
         code == SQLITE_BUSY && text.starts_with("PRAGMA") && waited_ms < kBusyTimeoutMs;) {
      sqlite3_reset(prepared);
      waited_ms += sqlite3_sleep(10);
      code = sqlite3_step(prepared);
    }
    for (; code == SQLITE_ROW; code = sqlite3_step(prepared)) {
      if (each_row) each_row(SqliteRow(prepared));
    }
    require(code, SQLITE_DONE);
  }

  void require(int code, int wanted) const {
    if (code == wanted) return;
    if (code == SQLITE_NOTADB)
      throw InputError({name()},
                       "this is not an SQLite database. Name a file that oxirig made, or a new one.");
    const char* mend =
        code == SQLITE_FULL || code == SQLITE_IOERR ? " Free some space, and check the disk."
        : code == SQLITE_BUSY                       ? " Close the program that is writing to it."
        : code == SQLITE_READONLY
            ? " Even a reader must be able to write to its folder: run this as the file's owner."
        : code == SQLITE_CORRUPT ? " Restore it from a backup, or try sqlite3's .recover."
                                 : "";
    throw RigError(fmt::format("{}: {}.{}", name(), sqlite3_errmsg(handle_.get()), mend));
  }

  std::filesystem::path file_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> handle_{nullptr, sqlite3_close};
};

}  // namespace

std::unique_ptr<Sql> connect_sqlite(const std::filesystem::path& file, IfMissing if_missing) {
  std::error_code ignored;
  if (file.empty() || std::filesystem::is_directory(file, ignored))
    throw InputError(
        fmt::format("'{}' cannot be a database. Name a file, such as results.db.", file.string()));
  // An absolute path cannot be taken for ":memory:" or a URI, which would keep nothing.
  const std::filesystem::path path = std::filesystem::absolute(file);
  if (if_missing == IfMissing::create) std::filesystem::create_directories(path.parent_path(), ignored);
  if (if_missing == IfMissing::refuse && !std::filesystem::exists(path, ignored))
    throw InputError({file.string()},
                     "there is no such database. Give --db the file that 'run' or 'serve' used.");
  return std::make_unique<SqliteConnection>(path, if_missing);
}

}  // namespace oxirig
