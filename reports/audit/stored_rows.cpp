#include "reports/audit/stored_rows.h"

#include <fmt/core.h>

#include "reports/database/row_values.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// JSON turns bytes that are no UTF-8 into this character, and a column spells them out.
constexpr std::string_view kReplacement = "\uFFFD";

std::string cell_words(const SqlValue& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return "'" + printable(*text) + "'";
  if (const auto* whole = std::get_if<int64_t>(&value)) return std::to_string(*whole);
  const auto number = std::get<std::optional<double>>(value);
  return number ? fmt::format("{}", *number) : "none";
}

bool cell_holds(const SqlRow& row, int column, const SqlValue& value) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    const size_t stray = text->find(kReplacement);
    return row.text(column) == *text ||
           (stray != std::string::npos && row.text(column).starts_with(text->substr(0, stray) + "\\x"));
  }
  if (const auto* whole = std::get_if<int64_t>(&value)) return row.text(column) == std::to_string(*whole);
  // SQLite reads any text in a column of numbers as 0.
  const auto number = std::get<std::optional<double>>(value);
  return row.number(column) == number && (!number || parse_number(row.text(column)));
}

/// Empty where there is none.
std::string first_difference(const SqlRow& row, const std::vector<std::string>& columns,
                             const SqlValues& values) {
  for (size_t i = 0; i < columns.size(); ++i) {
    if (cell_holds(row, static_cast<int>(i), values[i])) continue;
    return fmt::format("its {} is '{}', and the record has {}", columns[i],
                       printable(row.text(static_cast<int>(i))), cell_words(values[i]));
  }
  return "";
}

}  // namespace

std::string as_stored(const Sql& database, std::vector<std::string> columns) {
  for (std::string& column : columns) {
    if (!database.file().empty())
      column = fmt::format("iif(typeof({0}) = 'blob', 'bytes ' || hex({0}), {0})", column);
  }
  return join(columns);
}

std::vector<std::string> row_differences(Sql& database, int version, int64_t seq, const Record& record,
                                         const std::string& folder) {
  std::vector<std::string> differences;
  std::vector<std::string> columns = summary_columns(version);
  database.run(
      fmt::format("SELECT {} FROM runs WHERE seq = ?", as_stored(database, columns)), {seq},
      [&](const SqlRow& row) {
        if (const std::string words = first_difference(row, columns, summary_row(record, folder, version));
            !words.empty())
          differences.push_back("its row was changed: " + words);
      });
  columns = measurement_columns();
  const std::vector<SqlValues> expected = measurement_rows(record);
  size_t count = 0;
  std::string changed;
  database.run(
      fmt::format("SELECT {} FROM measurements WHERE run = ? ORDER BY place", as_stored(database, columns)),
      {seq}, [&](const SqlRow& row) {
        const size_t place = count++;
        if (place >= expected.size() || !changed.empty()) return;
        if (const std::string words = first_difference(row, columns, expected[place]); !words.empty())
          changed = fmt::format("measurement {} of step {} was changed: {}", cell_words(expected[place][2]),
                                cell_words(expected[place][1]), words);
      });
  if (count != expected.size())
    changed = fmt::format("it has {} measurements, and its record has {}", count, expected.size());
  if (!changed.empty()) differences.push_back(changed);
  return differences;
}

}  // namespace oxirig
