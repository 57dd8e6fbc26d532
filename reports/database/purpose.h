// Why a run was made. Only a board's own tests count towards yield and capability.
#pragma once

#include <string>

#include "rig/record/record.h"

namespace oxirig {

inline constexpr const char* kPurposeTest = "test";
inline constexpr const char* kPurposeKnownGood = "known-good";  ///< the station was checked, not the board
inline constexpr const char* kPurposeCapture = "capture";       ///< a stored capture was judged

inline constexpr const char* kPurposeShard = "shard";     ///< part of a plan was run
inline constexpr const char* kPurposeDryRun = "dry-run";  ///< a calibration wrote and proved nothing

inline constexpr const char* kPurposeEngineering = "engineering";  ///< the plan was not approved

inline void mark_known_good(Record& record) { record.sections["known_good"] = "true"; }

inline std::string purpose_of(const Record& record) {
  if (record.sections.contains("known_good")) return kPurposeKnownGood;
  if (record.sections.contains("shard")) return kPurposeShard;
  if (record.sections.contains("dry_run")) return kPurposeDryRun;
  if (!record.engineering.empty()) return kPurposeEngineering;
  return record.capture.empty() ? kPurposeTest : kPurposeCapture;
}

}  // namespace oxirig
