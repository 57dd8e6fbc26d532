// The records of a plan's shards, made into the record of the whole plan.
#pragma once

#include "rig/record/record.h"

namespace oxirig {

struct ShardRecord {
  std::string source;  ///< its file, for messages
  Record record;
};

/// Takes the shards in any order. A missing shard or step makes the outcome an error, and the rest is kept.
/// Throws InputError for a record that is no shard, that repeats one, or that is of another plan, board,
/// firmware or split.
Record merge_shards(const std::vector<ShardRecord>& shards);

}  // namespace oxirig
