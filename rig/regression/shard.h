// Spreading a plan's steps over machines. Each works the same split out from the plan alone.
#pragma once

#include <set>

#include "rig/config/plan.h"
#include "rig/record/record.h"

namespace oxirig {

inline constexpr int kMaxShards = 10'000;

/// One share of a plan, as a record keeps it under `shard`.
struct Shard {
  int index = 1;  ///< from 1
  int count = 1;
  std::vector<std::string> steps;       ///< its own
  std::vector<std::string> plan_steps;  ///< of the whole plan, in order

  /// The steps that other shards run.
  std::set<std::string> elsewhere() const;
};

/// Removes from `steps` all but the share that `text`, "I/N", names. Shares take about equally long, and a
/// step stays with any before it that it relies on. Throws InputError for bad text, or too many shards.
Shard keep_shard(std::vector<Step>& steps, std::string_view text);

/// The most shards that `steps` can be cut into.
size_t independent_parts(const std::vector<Step>& steps);

void mark_as_shard(Record& record, const Shard& shard);
/// Nothing for the record of a whole run. Throws InputError, naming `source`, if the mark is damaged.
std::optional<Shard> shard_of(const Record& record, const std::string& source);

/// The warning that mark_as_shard() adds.
std::string shard_warning(const Shard& shard);

}  // namespace oxirig
