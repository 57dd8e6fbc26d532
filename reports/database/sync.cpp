#include "reports/database/sync.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <span>

#include "reports/database/rows.h"
#include "reports/database/run_locks.h"
#include "reports/database/schema.h"
#include "reports/json/record_json.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kRunsPerBatch = 20;

struct UnsentRun {
  int64_t seq = 0;
  std::string folder;
};

std::vector<UnsentRun> unsent_runs(Sql& station, const std::string& destination) {
  std::vector<UnsentRun> runs;
  // Two ranges can use the index, where <> or an ORDER BY would read every row.
  station.run(
      "SELECT seq, folder FROM runs WHERE (sent_to < ? OR sent_to > ?) AND " + settled_condition(station),
      {destination, destination}, [&](const SqlRow& row) {
        runs.push_back({row.integer(0), std::string(row.text(1))});
      });
  std::ranges::sort(runs, {}, &UnsentRun::seq);
  return runs;
}

/// Returns the rows that the server now has.
std::vector<std::string> send_batch(Sql& station, Sql& server, std::span<const UnsentRun> batch,
                                    SyncResult& result) {
  std::vector<std::string> confirmed;
  size_t inserted = 0;
  server.transaction([&] {
    for (const UnsentRun& run : batch) {
      try {
        const std::string json = stored_json(station, run.seq);
        const Record record = record_from_json(json, fmt::format("{}, row {}", station.name(), run.seq));
        if (insert_run(server, record, json, run.folder)) ++inserted;
        confirmed.push_back(std::to_string(run.seq));
      } catch (const InputError& error) {
        result.damaged.emplace_back(error.what());
      }
    }
  });
  result.sent += inserted;
  result.already_there += confirmed.size() - inserted;
  return confirmed;
}

}  // namespace

void sync_runs(Sql& station, Sql& server, SyncResult& result, const AbortFlag* abort) {
  const std::string destination = database_identity(server);
  const std::vector<UnsentRun> runs = unsent_runs(station, destination);
  for (size_t first = 0; first < runs.size(); first += kRunsPerBatch) {
    if (abort != nullptr) abort->throw_if_requested();
    const auto batch = std::span(runs).subspan(first, std::min(kRunsPerBatch, runs.size() - first));
    const std::vector<std::string> confirmed = send_batch(station, server, batch, result);
    station.run(fmt::format("UPDATE runs SET sent_to = ? WHERE seq IN ({})", join(confirmed)), {destination});
  }
}

std::string choose_server(const std::string& from_command, const std::string& from_station) {
  std::string url = from_command.empty() ? from_station : from_command;
  if (const char* variable = std::getenv("OXIRIG_SERVER"); url.empty() && variable != nullptr) url = variable;
  if (url.empty() || is_postgres_url(url)) return url;
  throw InputError("the server must be a URL, written as postgresql://USER@HOST:PORT/DATABASE.");
}

void forget_what_was_sent(Sql& station) { station.run("UPDATE runs SET sent_to = ''"); }

size_t count_unsent(Sql& station) {
  const std::string statement =
      "SELECT count(*) FROM runs WHERE sent_to = '' AND " + settled_condition(station);
  return static_cast<size_t>(station.integer(statement).value_or(0));
}

}  // namespace oxirig
