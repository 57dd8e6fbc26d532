#include "reports/database/query.h"

#include <fmt/core.h>

#include <map>

#include "reports/database/rows.h"
#include "reports/database/run_locks.h"
#include "reports/database/schema.h"
#include "reports/json/record_json.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kRunsPerQuery = 100;

constexpr std::string_view kSelectSummary =
    "SELECT id, started_utc, finished_utc, serial, lot, operator, station, slot, plan, board, firmware,"
    " firmware_sha256, purpose, cause, diagnosis, folder, outcome, marginal, simulated, board_seconds, seq,"
    " CASE WHEN serial <> '' AND purpose = 'test' THEN"
    "  (SELECT 1 FROM runs AS earlier WHERE earlier.serial = runs.serial"
    "   AND earlier.started_utc <= runs.started_utc"
    "   AND (earlier.started_utc < runs.started_utc OR earlier.seq < runs.seq)"
    "   AND earlier.plan = runs.plan AND earlier.simulated = runs.simulated AND earlier.purpose = 'test'"
    "   AND earlier.outcome IN ('pass', 'fail') LIMIT 1) END";

RunSummary read_summary(const SqlRow& row) {
  RunSummary run;
  int column = 0;
  for (std::string* text : {&run.id, &run.started_utc, &run.finished_utc, &run.serial, &run.lot,
                            &run.operator_name, &run.station, &run.slot, &run.plan, &run.board, &run.firmware,
                            &run.firmware_sha256, &run.purpose, &run.cause, &run.diagnosis, &run.folder}) {
    *text = row.text(column++);
  }
  run.outcome = parse_outcome(row.text(column++)).value_or(Outcome::error);
  run.marginal = row.integer(column++) != 0;
  run.simulated = row.integer(column++) != 0;
  run.board_seconds = row.number(column++).value_or(0);
  run.seq = row.integer(column++);
  run.retest = row.integer(column++) != 0;
  run.plan_revision = row.text(column++);
  run.plan_sha256 = row.text(column++);
  for (const std::string_view field : split(row.text(column), '\n')) {
    if (const size_t mark = field.find('='); mark != std::string_view::npos)
      run.fields.emplace(field.substr(0, mark), field.substr(mark + 1));
  }
  return run;
}

std::string like_pattern(const std::string& glob) {
  std::string pattern;
  for (const char c : lower(glob)) {
    if (c == '%' || c == '_' || c == '!') pattern += '!';
    pattern += c == '*' ? '%' : c;
  }
  return pattern;
}

struct WhereClause {
  std::vector<std::string> terms;
  SqlValues values;

  void add(const std::string& term, const SqlValues& more = {}) {
    terms.push_back(term);
    values.insert(values.end(), more.begin(), more.end());
  }
  void add_if_given(const std::string& term, const std::string& text) {
    if (!text.empty()) add(term, {column_text(text)});
  }
};

WhereClause where_clause(const RunFilter& filter) {
  WhereClause where;
  // Ids and hashes are hexadecimal, and '~' sorts after every digit.
  if (const std::string id = lower(column_text(filter.id)); !id.empty())
    where.add("id BETWEEN ? AND ?", {id, id + "~"});
  if (const std::string build = column_text(filter.firmware); build.size() >= 6) {
    where.add("(firmware = ? OR firmware_sha256 BETWEEN ? AND ?)", {build, lower(build), lower(build) + "~"});
  } else {
    where.add_if_given("firmware = ?", filter.firmware);
  }
  if (const std::string revision = column_text(filter.revision); revision.size() >= 6) {
    where.add("(plan_revision = ? OR plan_sha256 BETWEEN ? AND ?)",
              {revision, lower(revision), lower(revision) + "~"});
  } else {
    where.add_if_given("plan_revision = ?", filter.revision);
  }
  if (!filter.field.empty())
    where.add("lower('\n' || fields) LIKE ? ESCAPE '!'",
              {"%\n" + like_pattern(column_text(filter.field)) + "\n%"});
  if (filter.serial.find('*') != std::string::npos) {
    where.add_if_given("lower(serial) LIKE ? ESCAPE '!'", like_pattern(filter.serial));
  } else {
    where.add_if_given("serial = ?", filter.serial);
  }
  where.add_if_given("lot = ?", filter.lot);
  where.add_if_given("station = ?", filter.station);
  where.add_if_given("plan = ?", filter.plan);
  where.add_if_given("operator = ?", filter.operator_name);
  where.add_if_given("purpose = ?", filter.purpose);
  where.add_if_given("started_utc >= ?", filter.since_utc);
  where.add_if_given("started_utc < ?", filter.before_utc);
  if (filter.slot) where.add("slot = ?", {column_text(*filter.slot)});
  if (filter.simulated) where.add("simulated = ?", {int64_t{*filter.simulated}});
  std::vector<std::string> outcomes;
  outcomes.reserve(filter.outcomes.size());
  for (const Outcome outcome : filter.outcomes)
    outcomes.push_back(fmt::format("'{}'", outcome_name(outcome)));
  if (!outcomes.empty()) where.add(fmt::format("outcome IN ({})", join(outcomes)));
  return where;
}

}  // namespace

std::vector<RunSummary> find_runs(Sql& database, const RunFilter& filter) {
  WhereClause where = where_clause(filter);
  where.add(settled_condition(database));
  const bool is_old = schema_version(database) == 1;
  if (is_old && !(filter.revision + filter.field).empty()) return {};
  std::vector<RunSummary> runs;
  database.run(
      fmt::format("{}, {} FROM runs WHERE {} ORDER BY started_utc DESC, seq DESC{}", kSelectSummary,
                  is_old ? "'', '', ''" : "plan_revision, plan_sha256, fields", join(where.terms, " AND "),
                  filter.limit > 0 ? fmt::format(" LIMIT {}", filter.limit) : ""),
      where.values, [&](const SqlRow& row) { runs.push_back(read_summary(row)); });
  return runs;
}

RunSummary find_run(Sql& database, const std::string& id) {
  const std::vector<RunSummary> runs = find_runs(database, {.id = id, .limit = 2});
  if (runs.size() == 1 && !id.empty()) return runs.front();
  if (runs.empty())
    throw InputError(
        fmt::format("there is no run '{0}'. 'oxirig history' lists them; for a board, give --serial {0}.",
                    printable(id)));
  throw InputError(fmt::format("several runs begin with '{}'. Give more of the id.", printable(id)));
}

Record stored_record(Sql& database, const RunSummary& run) {
  return record_from_json(stored_json(database, run.seq), fmt::format("{}, run {}", database.name(), run.id));
}

void each_measurement(Sql& database, const std::vector<const RunSummary*>& runs,
                      const std::function<void(const RunSummary&, const StoredMeasurement&)>& use) {
  for (size_t first = 0; first < runs.size(); first += kRunsPerQuery) {
    const size_t end = std::min(runs.size(), first + kRunsPerQuery);
    std::vector<std::string> numbers;
    for (size_t i = first; i < end; ++i) numbers.push_back(std::to_string(runs[i]->seq));
    std::map<int64_t, std::vector<StoredMeasurement>> found;
    database.run(
        fmt::format(
            "SELECT run, step, name, unit, value, low, high, outcome FROM measurements WHERE run IN ({})"
            " ORDER BY run, place",
            join(numbers)),
        {}, [&](const SqlRow& row) {
          found[row.integer(0)].push_back({std::string(row.text(1)), std::string(row.text(2)),
                                           std::string(row.text(3)), row.number(4), row.number(5),
                                           row.number(6), std::string(row.text(7))});
        });
    for (size_t i = first; i < end; ++i) {
      for (const StoredMeasurement& measurement : found[runs[i]->seq]) use(*runs[i], measurement);
    }
  }
}

}  // namespace oxirig
