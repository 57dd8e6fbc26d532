#include "rig/jobs/shards/side_by_side.h"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "rig/calibration/procedure/procedure.h"
#include "rig/regression/merge.h"

namespace oxirig {

SideBySide::SideBySide(const Toolkit& toolkit, const std::function<std::unique_ptr<Job>()>& load,
                       const BenchRequest& request, size_t most) {
  if (!request.station.bench) {
    throw InputError(
        fmt::format("--jobs: station '{}' has one board, which cannot take two steps at once. Give each "
                    "station or slot a --shard, and merge them.",
                    request.station.name));
  }
  for (size_t count = 1; shares_.size() < count;) {
    Share& share = shares_.emplace_back(Share{load()});
    Job& job = *share.job;
    if (job.plan.document.root.has("calibration"))
      throw InputError("--jobs: a calibration needs all of its points on one board. Leave the option out.");
    job.station = request.station;
    count = std::min(most, independent_parts(job.plan.steps));
    share.shard = keep_shard(job.plan.steps, fmt::format("{}/{}", shares_.size(), count));
    share.bench = assemble_bench(toolkit.drivers, {job.station, job.board, request.person, request.abort,
                                                   request.seed, request.fault, request.firmware});
    share.procedure = choose_procedure(job);
  }
}

Record SideBySide::run(const RunOptions& options) {
  RunOptions quiet = options;
  quiet.observer = nullptr;
  if (shares_.size() > 1) quiet.person = nullptr;  // nobody could tell which board a question is about
  std::vector<std::future<Record>> runs;
  runs.reserve(shares_.size());
  for (Share& share : shares_)
    runs.push_back(std::async(std::launch::async,
                              [&] { return run_plan(*share.job, share.bench, quiet, share.procedure); }));
  std::vector<ShardRecord> records;
  for (size_t i = 0; i < runs.size(); ++i) {
    records.push_back({fmt::format("shard {}", i + 1), runs[i].get()});
    mark_as_shard(records.back().record, shares_[i].shard);
  }
  Record merged = merge_shards(records);
  merged.id = options.heading.id;
  return merged;
}

}  // namespace oxirig
