#include <fmt/core.h>

#include "reports/format/escape.h"
#include "reports/statistics/views/json_text.h"
#include "reports/statistics/views/listing.h"
#include "reports/statistics/views/views.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

OrderedJson summary_json(const RunSummary& run) {
  return {{"id", run.id},
          {"started_utc", run.started_utc},
          {"finished_utc", run.finished_utc},
          {"serial", run.serial},
          {"outcome", outcome_name(run.outcome)},
          {"marginal", run.marginal},
          {"retest", run.retest},
          {"simulated", run.simulated},
          {"purpose", run.purpose},
          {"lot", run.lot},
          {"operator", run.operator_name},
          {"station", run.station},
          {"slot", run.slot},
          {"plan", run.plan},
          {"board", run.board},
          {"firmware", run.firmware},
          {"firmware_sha256", run.firmware_sha256},
          {"board_seconds", run.board_seconds},
          {"cause", run.cause},
          {"diagnosis", run.diagnosis},
          {"folder", run.folder},
          {"plan_revision", run.plan_revision},
          {"plan_sha256", run.plan_sha256},
          {"line_fields", run.fields}};
}

std::string run_notes(const RunSummary& run) {
  std::vector<std::string> notes;
  if (run.simulated) notes.emplace_back("SIMULATED");
  if (run.marginal) notes.emplace_back("marginal");
  if (run.retest) notes.emplace_back("retest");
  if (run.purpose != "test") notes.push_back(run.purpose);
  return join(notes);
}

}  // namespace

std::string history_text(const std::vector<RunSummary>& runs) {
  Listing listing{.headers = {"Run", "Started (UTC)", "Serial", "Outcome", "Cause", "Station", "Lot",
                              "Firmware", "Revision", "Notes"}};
  for (const RunSummary& run : runs) {
    listing.rows.push_back({run.id.substr(0, 10), minute_text(run.started_utc), run.serial,
                            std::string(outcome_name(run.outcome)), run.cause,
                            slot_label(run.station, run.slot), run.lot, run.firmware, plan_version(run),
                            run_notes(run)});
  }
  return runs.empty() ? "No run matches.\n" : listing_text(listing);
}

std::string history_csv(const std::vector<RunSummary>& runs) {
  std::vector<std::string> cells;
  const OrderedJson fields = summary_json({});
  for (const auto& field : fields.items()) cells.push_back(field.key());
  std::string text = csv_row(cells);
  for (const RunSummary& run : runs) {
    cells.clear();
    for (const OrderedJson& value : summary_json(run))
      cells.push_back(value.is_string() ? value.get<std::string>() : value.dump());
    text += csv_row(cells);
  }
  return text;
}

void measurements_csv(Sql& database, const std::vector<RunSummary>& runs,
                      const std::function<void(const std::string&)>& write) {
  write(csv_row({"run_id",        "started_utc", "serial",   "lot",       "station", "slot",   "plan",
                 "plan_revision", "plan_sha256", "firmware", "simulated", "purpose", "retest", "run_outcome",
                 "step",          "measurement", "value",    "unit",      "low",     "high",   "outcome"}));
  RunList oldest_first;
  for (size_t i = runs.size(); i-- > 0;) oldest_first.push_back(&runs[i]);
  const auto number = [](std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; };
  const auto truth = [](bool value) { return value ? "true" : "false"; };
  each_measurement(database, oldest_first, [&](const RunSummary& run, const StoredMeasurement& m) {
    write(csv_row({run.id,
                   run.started_utc,
                   run.serial,
                   run.lot,
                   run.station,
                   run.slot,
                   run.plan,
                   run.plan_revision,
                   run.plan_sha256,
                   run.firmware,
                   truth(run.simulated),
                   run.purpose,
                   truth(run.retest),
                   std::string(outcome_name(run.outcome)),
                   m.step,
                   m.name,
                   number(m.value),
                   m.unit,
                   number(m.low),
                   number(m.high),
                   m.outcome}));
  });
}

std::string history_json(const std::vector<RunSummary>& runs) {
  std::vector<std::string> lines;
  lines.reserve(runs.size());
  for (const RunSummary& run : runs) lines.push_back(json_text(summary_json(run), -1));
  return "[" + join(lines, ",\n ") + "]\n";
}

}  // namespace oxirig
