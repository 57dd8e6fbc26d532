#include "reports/audit/verify.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "reports/audit/stored_rows.h"
#include "reports/database/chain.h"
#include "reports/database/rows.h"
#include "reports/database/schema.h"
#include "reports/json/record_json.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr int kRunsPerPage = 1000;

std::string foreign_key_words(const std::string& key) {
  return fmt::format("by the key {}, which is not one of those given", printable(key));
}

/// Empty where nothing is wrong with the record itself.
std::string signature_problem(std::string_view json, const Record& record, const Trust& trust) {
  // Only a release that signs says whether a run is a retest.
  if (!record.signature) return record.retest ? "its signature was removed" : "";
  if (!record_is_intact(json, record)) return "its record was changed after it was signed";
  if (!trust.keys.empty() && !trust.keys.contains(record.signature->key))
    return "its record is signed " + foreign_key_words(record.signature->key);
  return "";
}

void count_run(Audit& audit, const Record& record, const std::vector<std::string>& problems) {
  ++audit.runs;
  for (const std::string& problem : problems) audit.findings.push_back({record.id, record.serial, problem});
  if (!problems.empty()) return;
  if (!record.signature) return audit.unsigned_runs.push_back(record.id);
  ++audit.intact;
  ++audit.keys[record.signature->key];
}

struct ListedRun {
  int64_t seq = 0;
  std::string id;
  std::string serial;
  std::string folder;
  std::string running;
};

class DatabaseAudit {
 public:
  DatabaseAudit(Sql& database, const Trust& trust)
      : database_(database), trust_(trust), version_(schema_version(database)) {}

  Audit run() {
    if (version_ > 1) read_links();
    for (const std::string& head : trust_.heads) {
      if (!hashes_.contains(head))
        audit_.findings.push_back(
            {.problem =
                 fmt::format("the link {} is gone, so runs were removed or the chain was written again",
                             printable(head))});
    }
    std::vector<ListedRun> page;
    do {
      const std::string after = page.empty() ? "" : fmt::format("WHERE seq > {}", page.back().seq);
      page.clear();
      database_.run(fmt::format("SELECT seq, id, serial, folder, {} FROM runs {} ORDER BY seq LIMIT {}",
                                as_stored(database_, {"running"}), after, kRunsPerPage),
                    {}, [&](const SqlRow& row) {
                      page.push_back({row.integer(0), std::string(row.text(1)), std::string(row.text(2)),
                                      std::string(row.text(3)), std::string(row.text(4))});
                    });
      for (const ListedRun& listed : page) check_run(listed);
    } while (!page.empty());
    for (const auto& [id, digest] : digests_)
      audit_.findings.push_back({.run = id, .problem = "it is in the chain, and was removed"});
    if (database_.integer(
            "SELECT 1 FROM measurements WHERE NOT EXISTS (SELECT 1 FROM runs WHERE seq = run) LIMIT 1"))
      audit_.findings.push_back({.problem = "there are measurements that belong to no run"});
    return std::move(audit_);
  }

 private:
  void read_links() {
    database_.run(fmt::format("SELECT {} FROM links ORDER BY place", kLinkColumns), {},
                  [&](const SqlRow& row) { check_link(read_link(row)); });
    // A station's own runs are all chained when it upgrades. A server has to wait for their links.
    if (!database_.file().empty()) return;
    last_old_run_ =
        database_
            .integer("SELECT CAST(value AS BIGINT) FROM oxirig_meta WHERE name = 'last_run_of_version_1'")
            .value_or(0);
  }

  void check_link(const ChainLink& link) {
    const auto found = [&](const std::string& problem) {
      audit_.findings.push_back({.run = link.run, .problem = problem});
    };
    ChainHead& head = audit_.heads[link.chain];
    if (!link_is_intact(link)) {
      found("its link in the chain was changed");
    } else if (!trust_.keys.empty() && !trust_.keys.contains(link.public_key)) {
      found("its link is signed " + foreign_key_words(link.public_key));
    } else if (link.place > 1 && !hashes_.contains(link.previous)) {
      const int64_t missing = link.place - head.place - 1;
      found(missing > 0 ? fmt::format("{} before it in the chain {} removed",
                                      missing == 1 ? "the run" : fmt::format("{} runs", missing),
                                      missing == 1 ? "was" : "were")
                        : "the run before it in the chain was replaced");
    }
    audit_.keys.try_emplace(link.public_key);
    head = {link.place, link.hash};
    hashes_.insert(link.hash);
    digests_.emplace(link.run, link.digest);
  }

  /// Takes the run's links, so that those left over are of removed runs.
  std::string chain_problem(const ListedRun& listed, const std::string& json, const Record& record) {
    const auto [first, end] = digests_.equal_range(listed.id);
    const std::string digest = run_digest(json, listed.folder);
    const bool is_chained = first != end;
    const bool matches = std::all_of(first, end, [&](const auto& entry) { return entry.second == digest; });
    digests_.erase(first, end);
    if (!matches) return "its record or its folder is not what the chain holds";
    if (listed.running != "0" && (is_chained || listed.running != "1"))
      return "its row was marked as running";
    if (is_chained) return "";
    const bool may_lack_link =
        record.signature ? listed.running == "1" : version_ == 1 || listed.seq <= last_old_run_;
    return may_lack_link ? "" : "it is not in the chain, so it was added, or its link was removed";
  }

  void check_run(const ListedRun& listed) {
    Record record{.id = listed.id, .serial = listed.serial};
    std::string json;
    try {
      json = stored_json(database_, listed.seq);
      record = record_from_json(json, database_.name());
    } catch (const InputError&) {
      digests_.erase(listed.id);
      return count_run(audit_, record, {"its record is missing or damaged"});
    }
    std::vector<std::string> problems = {signature_problem(json, record, trust_),
                                         chain_problem(listed, json, record)};
    // The chain only repeats what the signature has shown.
    if (!problems[0].empty()) problems.pop_back();
    std::erase(problems, "");
    std::ranges::move(row_differences(database_, version_, listed.seq, record, listed.folder),
                      std::back_inserter(problems));
    count_run(audit_, record, problems);
  }

  Sql& database_;
  const Trust& trust_;
  int version_;
  int64_t last_old_run_ = INT64_MIN;
  Audit audit_;
  std::unordered_set<std::string> hashes_;
  std::unordered_multimap<std::string, std::string> digests_;  ///< by the run's id
};

}  // namespace

Audit verify_record(std::string_view json, const std::string& source, const Trust& trust) {
  const Record record = record_from_json(json, source);
  std::vector<std::string> problems = {signature_problem(json, record, trust)};
  std::erase(problems, "");
  Audit audit;
  count_run(audit, record, problems);
  return audit;
}

Audit verify_database(Sql& database, const Trust& trust) {
  database.run(database.file().empty() ? "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" : "BEGIN");
  const auto end = [](Sql* open) {
    try {
      open->run("ROLLBACK");
    } catch (const RigError&) {
      // Nothing was written.
    }
  };
  const std::unique_ptr<Sql, decltype(end)> snapshot(&database, end);
  return DatabaseAudit(database, trust).run();
}

}  // namespace oxirig
