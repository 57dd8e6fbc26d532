#include "rig/line/rules/after_run.h"

#include <fmt/core.h>

#include <algorithm>

#include "reports/database/purpose.h"
#include "reports/database/rows.h"
#include "reports/database/run_locks.h"
#include "reports/json/record_json.h"
#include "rig/base/files.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Each run locks the byte of its number, and its delivery the byte this far beyond.
constexpr int64_t kDeliveryLocks = int64_t{1} << 48;

/// A copy of the stored record, as the folder of reports may be gone.
class RecordCopy {
 public:
  explicit RecordCopy(const std::string& json)
      : path_(std::filesystem::temp_directory_path() / fmt::format("oxirig-{}.json", random_id())) {
    write_file(path_, json);
  }
  RecordCopy(const RecordCopy&) = delete;
  RecordCopy& operator=(const RecordCopy&) = delete;
  ~RecordCopy() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
  }

  std::string path() const { return path_.string(); }

 private:
  std::filesystem::path path_;
};

}  // namespace

AfterRun::AfterRun(const LineSettings& line, std::string station)
    : program_(*line.after_run, {"record", "folder", "outcome", "purpose"}),
      timeout_s_(line.after_run_timeout_s),
      station_(std::move(station)) {}

std::vector<int64_t> AfterRun::owed(Sql& database) const {
  std::vector<int64_t> runs;
  database.run("SELECT seq FROM deliveries CROSS JOIN runs ON seq = run WHERE station = ? AND " +
                   settled_condition(database) + " ORDER BY run",
               {column_text(station_)}, [&](const SqlRow& row) { runs.push_back(row.integer(0)); });
  return runs;
}

std::string AfterRun::hand_over(Sql& database, int64_t seq, const AbortFlag* abort) const {
  const RunLocks lock(database.file(), IfMissing::create);
  if (lock.is_held(kDeliveryLocks + seq)) return "";
  lock.hold(kDeliveryLocks + seq);
  const auto folder =
      database.text("SELECT folder FROM deliveries JOIN runs ON seq = run WHERE run = ?", {seq});
  if (!folder) return "";
  try {
    const std::string json = stored_json(database, seq);
    const Record record = record_from_json(json, database.name());
    const RecordCopy copy(json);
    const ProcessResult ended = program_.run(record,
                                             {{"record", copy.path()},
                                              {"folder", *folder},
                                              {"outcome", std::string(outcome_name(record.outcome))},
                                              {"purpose", purpose_of(record)}},
                                             {.timeout_s = timeout_s_, .abort = abort});
    if (!ended.succeeded())
      return fmt::format("For {}, '{}' {}", printable(record.serial.empty() ? record.id : record.serial),
                         program_.name(), ended.describe(2));
  } catch (const Aborted&) {
    throw;
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  database.run("DELETE FROM deliveries WHERE run = ?", {seq});
  return "";
}

bool AfterRun::attempt(Sql& database, int64_t seq, const AbortFlag* abort) {
  const std::string problem = hand_over(database, seq, abort);
  failed_.erase(seq);
  if (!problem.empty()) failed_[seq] = {std::chrono::steady_clock::now(), problem};
  return problem.empty();
}

void AfterRun::deliver_one(Sql& database, const std::string& id, const AbortFlag* abort) {
  attempt(database, find_run(database, id).seq, abort);
}

void AfterRun::deliver(Sql& database, std::chrono::seconds pause, const AbortFlag* abort) {
  std::vector<int64_t> runs = owed(database);
  std::erase_if(failed_, [&](const auto& entry) { return !std::ranges::binary_search(runs, entry.first); });
  // The one that has waited longest since it failed comes next, so that one bad record holds up no other.
  std::ranges::stable_sort(runs, {}, [&](int64_t seq) {
    return failed_.contains(seq) ? failed_.at(seq).time : std::chrono::steady_clock::time_point::min();
  });
  for (const int64_t seq : runs) {
    if (failed_.contains(seq) && std::chrono::steady_clock::now() < failed_.at(seq).time + pause) break;
    if (!attempt(database, seq, abort)) break;
  }
  waiting_ = owed(database).size();
}

std::string AfterRun::problem() const { return failed_.empty() ? "" : failed_.rbegin()->second.problem; }

}  // namespace oxirig
