// What names the board and the run, for the commands and questions of a plan or a station.
#pragma once

#include "rig/record/record.h"

namespace oxirig {

/// The cause of a run on a board that says it is another than the one that was scanned.
inline constexpr const char* kWrongBoard = "wrong-board";
/// The cause of a run whose program died.
inline constexpr const char* kCutShort = "cut-short";

inline std::map<std::string, std::string> label_values(const Record& record) {
  return {{"serial", record.serial},   {"lot", record.lot},   {"operator", record.operator_name},
          {"station", record.station}, {"slot", record.slot}, {"plan", record.plan},
          {"run", record.id}};
}

inline bool has_cause(const Record& record, std::string_view id) {
  return !record.diagnosis.empty() && record.diagnosis.front().id == id;
}

}  // namespace oxirig
