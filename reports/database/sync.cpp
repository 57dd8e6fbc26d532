#include "reports/database/sync.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <span>

#include "reports/database/chain.h"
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
  int64_t place = 0;  ///< in the chain, or 0
};

/// In the order of the chain and no further than `last_place`, so that the server's copy of it never has a
/// gap.
std::vector<UnsentRun> unsent_runs(Sql& station, const std::string& destination, int64_t last_place) {
  std::vector<UnsentRun> runs;
  // Two ranges can use the index, where <> or an ORDER BY would read every row.
  station.run(
      "SELECT seq, folder, coalesce((SELECT max(place) FROM links WHERE run = id), 0) FROM runs"
      " WHERE (sent_to < ? OR sent_to > ?) AND " +
          settled_condition(station),
      {destination, destination}, [&](const SqlRow& row) {
        if (row.integer(2) <= last_place)
          runs.push_back({row.integer(0), std::string(row.text(1)), row.integer(2)});
      });
  std::ranges::sort(runs, {}, [](const UnsentRun& run) { return std::pair(run.place, run.seq); });
  return runs;
}

/// The links that a server has not confirmed. They go with their runs, or alone where an earlier release sent
/// those.
class UnsentLinks {
 public:
  UnsentLinks(Sql& station, std::string destination)
      : station_(station), destination_(std::move(destination)) {
    station.run(fmt::format("SELECT {} FROM links WHERE sent_to < ? OR sent_to > ?", kLinkColumns),
                {destination_, destination_}, [&](const SqlRow& row) { links_.push_back(read_link(row)); });
    std::ranges::sort(links_, {}, &ChainLink::place);
  }

  bool any_up_to(int64_t place) const { return sent_ < links_.size() && links_[sent_].place <= place; }
  /// Within the server's transaction.
  void send_up_to(int64_t place, Sql& server) {
    for (; any_up_to(place); ++sent_) insert_link(server, links_[sent_]);
  }
  /// Once that is committed.
  void confirm() {
    for (; confirmed_ < sent_; ++confirmed_)
      station_.run("UPDATE links SET sent_to = ? WHERE hash = ?", {destination_, links_[confirmed_].hash});
  }

 private:
  Sql& station_;
  std::string destination_;
  std::vector<ChainLink> links_;
  size_t sent_ = 0;
  size_t confirmed_ = 0;
};

/// Returns the rows that the server now has.
std::vector<std::string> send_batch(Sql& station, Sql& server, std::span<const UnsentRun> batch,
                                    UnsentLinks& links, SyncResult& result) {
  std::vector<std::string> confirmed;
  size_t inserted = 0;
  server.transaction([&] {
    links.send_up_to(batch.back().place, server);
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
  upgrade_results(station);
  upgrade_results(server);
  if (station.integer("SELECT 1 FROM runs WHERE running = 1 AND " + settled_condition(station)))
    station.transaction([&] { settle_dead_runs(station); });
  const std::string destination = database_identity(server);
  const int64_t last_place = station.integer("SELECT coalesce(max(place), 0) FROM links").value_or(0);
  const std::vector<UnsentRun> runs = unsent_runs(station, destination, last_place);
  UnsentLinks links(station, destination);
  for (size_t first = 0; first < runs.size(); first += kRunsPerBatch) {
    if (abort != nullptr) abort->throw_if_requested();
    const auto batch = std::span(runs).subspan(first, std::min(kRunsPerBatch, runs.size() - first));
    const std::vector<std::string> confirmed = send_batch(station, server, batch, links, result);
    station.transaction([&] {
      station.run(fmt::format("UPDATE runs SET sent_to = ? WHERE seq IN ({})", join(confirmed)),
                  {destination});
      links.confirm();
    });
  }
  if (!links.any_up_to(last_place)) return;
  server.transaction([&] { links.send_up_to(last_place, server); });
  station.transaction([&] { links.confirm(); });
}

std::string choose_server(const std::string& from_command, const std::string& from_station) {
  std::string url = from_command.empty() ? from_station : from_command;
  if (const char* variable = std::getenv("OXIRIG_SERVER"); url.empty() && variable != nullptr) url = variable;
  if (url.empty() || is_postgres_url(url)) return url;
  throw InputError("the server must be a URL, written as postgresql://USER@HOST:PORT/DATABASE.");
}

void forget_what_was_sent(Sql& station) {
  station.run("UPDATE runs SET sent_to = ''");
  if (schema_version(station) > 1) station.run("UPDATE links SET sent_to = ''");
}

size_t count_unsent(Sql& station) {
  const std::string statement =
      "SELECT count(*) FROM runs WHERE sent_to = '' AND " + settled_condition(station);
  return static_cast<size_t>(station.integer(statement).value_or(0));
}

}  // namespace oxirig
