// Running a plan's shards at once, each on a virtual bench of its own.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "rig/regression/shard.h"
#include "rig/sequencer/run.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

class SideBySide {
 public:
  /// `load` gives the whole job anew at each call. There are no more shards than `most`, nor than the plan
  /// has parts. Throws InputError.
  SideBySide(const Toolkit& toolkit, const std::function<std::unique_ptr<Job>()>& load,
             const BenchRequest& request, size_t most);

  /// The record of the whole plan. The observer of `options` hears nothing.
  Record run(const RunOptions& options);

 private:
  struct Share {
    std::unique_ptr<Job> job;
    Shard shard;
    Bench bench;
    Procedure procedure;
  };
  std::vector<Share> shares_;
};

}  // namespace oxirig
