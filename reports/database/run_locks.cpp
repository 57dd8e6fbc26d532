#include "reports/database/run_locks.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "rig/base/text.h"

namespace oxirig {
namespace {

struct flock byte_of_run(int64_t seq) {
  return {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = seq, .l_len = 1};
}

}  // namespace

RunLocks::RunLocks(const std::filesystem::path& database, IfMissing if_missing)
    : path_(std::filesystem::weakly_canonical(database).string() + "-running"),
      descriptor_(open(path_.c_str(),
                       O_CLOEXEC | (if_missing == IfMissing::create ? O_RDWR | O_CREAT : O_RDONLY), 0666)) {
  if (descriptor_ < 0 && (if_missing == IfMissing::create || errno != ENOENT))
    throw RigError(fmt::format("{}: {}. Check its folder and the disk.", path_, std::strerror(errno)));
}

RunLocks::~RunLocks() {
  if (descriptor_ >= 0) close(descriptor_);
}

void RunLocks::hold(int64_t seq) const {
  struct flock lock = byte_of_run(seq);
  if (fcntl(descriptor_, F_OFD_SETLK, &lock) == 0) return;
  throw RigError(
      fmt::format("{}: cannot lock it: {}. Keep the database on a local disk.", path_, std::strerror(errno)));
}

bool RunLocks::is_held(int64_t seq) const {
  struct flock lock = byte_of_run(seq);
  return descriptor_ >= 0 && (fcntl(descriptor_, F_OFD_GETLK, &lock) != 0 || lock.l_type != F_UNLCK);
}

std::string settled_condition(Sql& sql) {
  std::vector<int64_t> unfinished;
  sql.run("SELECT seq FROM runs WHERE running = 1", {},
          [&](const SqlRow& row) { unfinished.push_back(row.integer(0)); });
  if (unfinished.empty()) return "running = 0";
  // A run is committed before its lock goes, so one that is unlocked now can no longer change.
  const RunLocks locks(sql.file(), IfMissing::refuse);
  std::vector<std::string> dead;
  for (const int64_t seq : unfinished) {
    if (!locks.is_held(seq)) dead.push_back(std::to_string(seq));
  }
  return dead.empty() ? "running = 0" : fmt::format("(running = 0 OR seq IN ({}))", join(dead));
}

}  // namespace oxirig
