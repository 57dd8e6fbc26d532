// What the whole-program tests of this folder share.
#pragma once

#include <nlohmann/json.hpp>

#include "reports/json/record_json.h"
#include "rig/testing/testing.h"

namespace oxirig::test {

inline constexpr const char* kProduction = "light-to-time/production";

struct Judged {
  int exit_code = 0;
  Record record;
};

/// Runs a command that prints a record.
inline Judged judged(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Finished finished = oxirig(arguments);
  return {finished.exit_code, record_from_json(finished.out, finished.err)};
}

inline nlohmann::json json_of(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  return nlohmann::json::parse(oxirig(arguments).out);
}

inline double value_of(const StepRecord& step, const std::string& name) {
  const Measurement* measurement = step.find(name);
  return measurement != nullptr ? measurement->value.value_or(NAN) : NAN;
}

inline std::vector<std::string> failed_in(const StepRecord& step) {
  std::vector<std::string> names;
  for (const Measurement& measurement : step.measurements) {
    if (measurement.outcome == Outcome::fail) names.push_back(measurement.name);
  }
  return names;
}

}  // namespace oxirig::test
