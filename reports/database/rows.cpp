#include "reports/database/rows.h"

#include <fmt/core.h>
#include <libdeflate.h>

#include <algorithm>

#include "reports/database/row_values.h"
#include "reports/database/schema.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kMaxColumnBytes = 400;
constexpr size_t kRowsPerInsert = 200;
constexpr uint32_t kMaxStoredJsonBytes = 256 << 20;

/// "(?, ?, ?)"
std::string places(size_t count) { return "(" + join(std::vector<std::string>(count, "?")) + ")"; }

std::string gzip(const std::string& text) {
  const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
      libdeflate_alloc_compressor(6), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(libdeflate_gzip_compress_bound(compressor.get(), text.size()), '\0');
  packed.resize(
      libdeflate_gzip_compress(compressor.get(), text.data(), text.size(), packed.data(), packed.size()));
  return packed;
}

std::optional<std::string> gunzip(const std::string& packed) {
  // A gzip stream ends with the length of its content, least significant byte first.
  uint32_t size = 0;
  for (size_t i = 1; i <= 4 && i <= packed.size(); ++i)
    size = size << 8 | static_cast<unsigned char>(packed[packed.size() - i]);
  if (size > kMaxStoredJsonBytes) return std::nullopt;
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> decompressor(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!decompressor) throw std::bad_alloc();
  std::string text(size, '\0');
  const auto result = libdeflate_gzip_decompress(decompressor.get(), packed.data(), packed.size(),
                                                 text.data(), size, nullptr);
  return result == LIBDEFLATE_SUCCESS ? std::optional(std::move(text)) : std::nullopt;
}

void insert_measurements(Sql& sql, int64_t seq, const Record& record) {
  std::vector<std::string> rows;
  SqlValues values;
  const auto flush = [&] {
    if (!rows.empty()) sql.run("INSERT INTO measurements VALUES " + join(rows), values);
    rows.clear();
    values.clear();
  };
  const std::string row = places(9);
  for (SqlValues& measurement : measurement_rows(record)) {
    values.emplace_back(seq);
    std::ranges::move(measurement, std::back_inserter(values));
    rows.push_back(row);
    if (rows.size() == kRowsPerInsert) flush();
  }
  flush();
}

void insert_details(Sql& sql, int64_t seq, const Record& record, const std::string& json) {
  // PostgreSQL compresses long text by itself, and can search it as JSON.
  sql.run("INSERT INTO records VALUES (?, ?)",
          {seq, sql.file().empty() ? SqlValue(json) : SqlValue(SqlBytes{gzip(json)})});
  insert_measurements(sql, seq, record);
}

}  // namespace

std::string column_text(std::string_view text) { return printable(text.substr(0, kMaxColumnBytes)); }

std::optional<int64_t> insert_run(Sql& sql, const Record& record, const std::string& json,
                                  const std::string& folder) {
  const int version = schema_version(sql);
  const SqlValues values = summary_row(record, folder, version);
  const auto seq =
      sql.integer(fmt::format("INSERT INTO runs ({}) VALUES {} ON CONFLICT (id) DO NOTHING RETURNING seq",
                              join(summary_columns(version)), places(values.size())),
                  values);
  if (seq) insert_details(sql, *seq, record, json);
  return seq;
}

void update_run(Sql& sql, int64_t seq, const Record& record, const std::string& json,
                const std::string& folder) {
  const int version = schema_version(sql);
  const SqlValues values = summary_row(record, folder, version);
  sql.run(fmt::format("UPDATE runs SET ({}) = {} WHERE seq = {}", join(summary_columns(version)),
                      places(values.size()), seq),
          values);
  sql.run("DELETE FROM records WHERE run = ?", {seq});
  sql.run("DELETE FROM measurements WHERE run = ?", {seq});
  insert_details(sql, seq, record, json);
}

std::string stored_json(Sql& sql, int64_t seq) {
  auto json = sql.text("SELECT json FROM records WHERE run = ?", {seq});
  if (json && !sql.file().empty()) json = gunzip(*json);
  if (json) return std::move(*json);
  throw InputError({sql.name()},
                   fmt::format("the record in row {} is missing or damaged. Restore it from a backup.", seq));
}

}  // namespace oxirig
