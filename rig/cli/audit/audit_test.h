// What the whole-program tests of this folder share: a short plan, and a station with one database.
#pragma once

#include <nlohmann/json.hpp>

#include "rig/testing/testing.h"

namespace oxirig::test {

inline constexpr const char* kOneStep = R"(
[[step]]
name = "spo2-90"
stimulus = { spo2 = 90, pulse_rate = "240 bpm", perfusion = "3 %" }
)";

class AuditedLine : public testing::Test {
 protected:
  AuditedLine() {
    plan("");
    station("");
  }

  void plan(const std::string& keys, const std::string& steps = kOneStep) const {
    scratch_.write("plan.toml", "extends = 'light-to-time/limits'\n" + keys + "\n" + steps);
  }
  void station(const std::string& line) const {
    scratch_.write("station.toml", "extends = 'virtual'\n[line]\n" + line);
  }

  Finished run(const std::vector<std::string>& more = {}, const std::string& input = "",
               const std::vector<std::string>& environment = {}) const {
    std::vector<std::string> all = {
        program(), "run",   scratch_ / "plan.toml", "--station", scratch_ / "station.toml", "--db",
        database_, "--out", scratch_ / "reports",   "--json"};
    all.insert(all.end(), more.begin(), more.end());
    return Child(all, input, environment).wait();
  }
  nlohmann::json record(const std::vector<std::string>& more = {}, const std::string& input = "") const {
    const Finished finished = run(more, input);
    if (finished.exit_code == 2) throw std::runtime_error(finished.err);
    return nlohmann::json::parse(finished.out);
  }
  /// Why it was not tested.
  std::string refusal(const std::vector<std::string>& more = {}) const {
    const Finished finished = run(more);
    return finished.exit_code == 2 ? finished.err : "it was not refused: " + finished.err;
  }
  nlohmann::json stored(std::vector<std::string> command) const {
    command.insert(command.end(), {"--db", database_, "--json"});
    return nlohmann::json::parse(oxirig(command).out);
  }

  Scratch scratch_;
  std::string database_ = scratch_ / "results.db";
};

}  // namespace oxirig::test
