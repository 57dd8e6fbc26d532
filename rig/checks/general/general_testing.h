// A board with pins a, b and c, an analog pin v and fields x and y, and signals for it that are given by
// formulas.
#pragma once

#include <fmt/core.h>

#include <cmath>

#include "rig/checks/analysis.h"
#include "rig/checks/general/general_checks.h"
#include "rig/testing/testing.h"

namespace oxirig::test {

/// Pulses of `width_us` that start `offset_us` into each `period_us`.
struct Train {
  uint64_t period_us = 0;
  uint64_t offset_us = 0;
  uint64_t width_us = 0;
  uint64_t from_us = 0;
  uint64_t until_us = UINT64_MAX;
};

class CheckRig {
 public:
  explicit CheckRig(const std::string& checks)
      : board_(parse_board(parse_document("board", kBoard + checks, "b.toml"))) {
    CheckKinds kinds;
    add_general_checks(kinds);
    recipes = read_checks(board_, kinds);
  }

  std::map<std::string, std::vector<Train>> pins;
  std::function<double(double time_s)> volts;      ///< sampled at 10 kHz
  std::function<std::string(double time_s)> line;  ///< sent at 100 Hz
  std::optional<Finger> stimulus;
  std::vector<std::string> wired = {"a", "b", "c", "v"};
  std::vector<CheckRecipe> recipes;
  Findings findings;

  /// At 1 MHz, in blocks that cut the pulses anywhere.
  void watch(double seconds) {
    std::map<std::string, std::string> channels;
    for (const std::string& role : wired) channels[role] = role;
    Conditions conditions =
        wiring_conditions(board_, CaptureInfo{1e6, {"a", "b", "c"}, {"v"}, 1e4, 0}, channels, 0.0);
    conditions.stimulus = stimulus;
    Analysis analysis(board_, recipes, conditions);
    const auto end = static_cast<uint64_t>(seconds * 1e6);
    for (uint64_t begin = 0; begin < end; begin += kBlock) {
      const LogicBlock block = block_at(begin, std::min(end, begin + kBlock));
      analysis.feed_logic(block);
      for (uint64_t n = (begin + 9999) / 10'000; line && n * 10'000 < block.end; ++n) {
        analysis.feed_port(static_cast<double>(n) / 100, line(static_cast<double>(n) / 100) + "\n");
      }
    }
    findings = analysis.findings();
  }

  const Reading& operator[](const std::string& name) const {
    for (const auto& entry : findings.readings) {
      if (entry.first == name) return entry.second;
    }
    throw std::out_of_range(name);
  }

  double value(const std::string& name) const {
    return findings.measured(name) != nullptr ? (*this)[name].value : NAN;
  }

 private:
  static constexpr uint64_t kBlock = 7919;
  static constexpr const char* kBoard = R"(
    pins = { a = "A", b = "B", c = "C", v = { name = "V", analog = true } }
    figures = { two = 2 }
    uart = { baud = 9600, line = [{ pattern = "{x},{y}", invalid = "-" }, { pattern = "V{spo2}" }] }
  )";

  LogicBlock block_at(uint64_t begin, uint64_t end) {
    LogicBlock block{begin, end, std::vector<Trace>(3), {{(begin + 99) / 100}}};
    for (const auto& [role, trains] : pins) {
      Trace& trace = block.traces.at(role[0] - 'a');
      for (const Train& train : trains) add_train(train, begin, end, trace);
      std::sort(trace.edges.begin(), trace.edges.end());
    }
    for (uint64_t n = block.analog[0].first_index; volts && n * 100 < end; ++n) {
      block.analog[0].values.push_back(static_cast<float>(volts(static_cast<double>(n) / 1e4)));
    }
    return block;
  }

  static void add_train(const Train& train, uint64_t begin, uint64_t end, Trace& trace) {
    for (uint64_t cycle = std::max<uint64_t>(begin / train.period_us, 2) - 2; cycle * train.period_us < end;
         ++cycle) {
      const uint64_t rise = cycle * train.period_us + train.offset_us;
      if (rise < train.from_us || rise >= train.until_us) continue;
      for (const uint64_t edge : {rise, rise + train.width_us}) {
        if (edge < begin) trace.initial = !trace.initial;
        if (edge >= begin && edge < end) trace.edges.push_back(edge);
      }
    }
  }

  Board board_;
};

inline std::string refusal_of(const std::string& checks) {
  return input_error([&] { const CheckRig rig(checks); });
}

}  // namespace oxirig::test
