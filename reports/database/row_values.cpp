#include "reports/database/row_values.h"

#include <fmt/core.h>

#include <cmath>

#include "reports/database/purpose.h"
#include "reports/database/rows.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

std::optional<double> finite(std::optional<double> value) {
  return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace

std::vector<std::string> summary_columns(int version) {
  std::vector<std::string> columns = {"id",      "started_utc", "finished_utc", "serial",
                                      "lot",     "operator",    "station",      "slot",
                                      "plan",    "board",       "firmware",     "firmware_sha256",
                                      "purpose", "outcome",     "cause",        "diagnosis",
                                      "folder",  "marginal",    "simulated",    "board_seconds"};
  if (version > 1) columns.insert(columns.end(), {"plan_revision", "plan_sha256", "fields"});
  return columns;
}

SqlValues summary_row(const Record& record, const std::string& folder, int version) {
  const Cause cause = record.diagnosis.empty() ? Cause{} : record.diagnosis.front();
  SqlValues values;
  for (const std::string& text :
       {record.id, record.started_utc, record.finished_utc, record.serial, record.lot, record.operator_name,
        record.station, record.slot, record.plan, record.board, record.firmware.version,
        record.firmware.sha256, purpose_of(record), std::string(outcome_name(record.outcome)), cause.id}) {
    values.emplace_back(column_text(text));
  }
  values.insert(values.end(), {printable(cause.sentence), printable(folder), int64_t{record.marginal},
                               int64_t{record.simulated}, finite(record.board_seconds)});
  if (version == 1) return values;
  std::string fields;
  for (const auto& [name, value] : record.fields)
    fields += fmt::format("{}={}\n", column_text(name), column_text(value));
  values.insert(values.end(), {column_text(record.plan_revision), column_text(record.plan_sha256), fields});
  return values;
}

std::vector<std::string> measurement_columns() {
  return {"place", "step", "name", "unit", "outcome", "value", "low", "high"};
}

std::vector<SqlValues> measurement_rows(const Record& record) {
  std::vector<SqlValues> rows;
  for (const StepRecord& step : record.steps) {
    if (step.retried) continue;
    for (const Measurement& m : step.measurements) {
      if (!m.value && m.outcome == Outcome::skipped) continue;
      rows.push_back({static_cast<int64_t>(rows.size()), column_text(step.name), column_text(m.name),
                      column_text(m.unit), std::string(outcome_name(m.outcome)), finite(m.value),
                      finite(m.low), finite(m.high)});
    }
  }
  return rows;
}

}  // namespace oxirig
