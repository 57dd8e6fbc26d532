// A light-to-time board's signals, drawn from the paper's figures alone with no part of the virtual bench.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "rig/base/random.h"
#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/checks/judge.h"
#include "rig/checks/light_to_time/light_to_time.h"
#include "rig/checks/uart/uart_checks.h"
#include "rig/config/plan.h"
#include "rig/testing/testing.h"

namespace oxirig {

inline constexpr double kSlotS = 655.35e-6;

struct Period {
  int number = 0;
  double start_s = 0;
  long red = 0;  // on the pins
  long ir = 0;
  std::string lines;
};

struct Drawing {
  double rate_hz = 12e6;
  uint64_t first_index = 0;
  double seconds = 2.5;
  double bpm = 120;
  double noise = 2.4e-4;
  bool through_port = false;
  std::function<void(Period&)> change = [](Period&) {};
  bool stimulus_known = true;
  double fault_from_s = INFINITY;  // from then on, the colours have these shares of their pulse
  double red_share = 1;
  double ir_share = 1;
  double frames_late_from_s = INFINITY;  // for a tenth of a second, by two samples
  std::function<void(std::vector<Trace>&)> spoil = [](std::vector<Trace>&) {};  // red, infrared and TX
};

class Sketch {
 public:
  explicit Sketch(const Drawing& drawing) : drawing_(drawing), traces_{{}, {}, {.initial = true}} {
    Random random(7);
    int beats = 0;
    for (int n = 0; n * 2 * kSlotS < drawing.seconds + 0.01; ++n) {
      const double t = n * 2 * kSlotS + 1e-4;
      const double blood = std::pow(std::sin(std::numbers::pi * t * drawing.bpm / 60), 6);
      const auto count = [&](double base, double perfusion) {
        return std::lround(base / (1 - perfusion * blood) * random.normal(1, drawing.noise));
      };
      const bool faulty = t > drawing.fault_from_s;
      Period period{n, t, count(41700, 0.024 * (faulty ? drawing.red_share : 1)),
                    count(33000, 0.03 * (faulty ? drawing.ir_share : 1))};
      period.lines = fmt::format("S,{},{},{}\r\n", (65000 + n) % 65536, period.red, period.ir);
      if (t * drawing.bpm / 60 > beats + 0.3)
        period.lines += fmt::format("V,90.{},{}\r\n", beats++ % 2, drawing.bpm);
      drawing.change(period);
      pulse(0, period.start_s, period.red);
      pulse(1, period.start_s + kSlotS, period.ir);
      const bool late = t > drawing.frames_late_from_s && t < drawing.frames_late_from_s + 0.1;
      send(t + kSlotS + 360e-6 + (late ? 4 * kSlotS : 0), period.lines);
    }
    drawing.spoil(traces_);
  }

  void play(Analysis& analysis) const {
    const double origin_s = analysis.conditions().start_s;
    auto burst = bursts_.begin();
    for (int piece = 0; piece * 0.05 < drawing_.seconds - 1e-9; ++piece) {
      LogicBlock block{index_at(piece * 0.05), index_at((piece + 1) * 0.05)};
      for (const Trace& whole : traces_) {
        const auto first = std::lower_bound(whole.edges.begin(), whole.edges.end(), block.begin);
        block.traces.push_back({whole.initial != ((first - whole.edges.begin()) % 2 == 1),
                                {first, std::lower_bound(first, whole.edges.end(), block.end)}});
      }
      for (; burst != bursts_.end() && burst->first < (piece + 1) * 0.05; ++burst)
        analysis.feed_port(origin_s + burst->first, burst->second);
      analysis.feed_logic(block);
    }
  }

 private:
  uint64_t index_at(double time_s) const {
    return drawing_.first_index + static_cast<uint64_t>(std::ceil(time_s * drawing_.rate_hz));
  }

  void pulse(size_t colour, double start_s, long count) {
    if (count == 0) return;
    traces_[colour].edges.insert(
        traces_[colour].edges.end(),
        {index_at(start_s), index_at(start_s + static_cast<double>(count + 1) * 1e-8)});
  }

  void send(double time_s, const std::string& bytes) {
    if (drawing_.through_port)
      return void(bursts_.emplace_back(std::ceil(time_s / 0.08) * 0.08 + 0.11, bytes));
    Trace& tx = traces_[2];
    time_s = std::max(time_s, tx_free_s_);
    tx_free_s_ = time_s + 10 * static_cast<double>(bytes.size()) / 921600;
    for (const char byte : bytes) {
      for (int bit = 0; bit < 10; ++bit, time_s += 1 / 921600.0) {
        const bool level = bit == 9 || (bit > 0 && (byte >> (bit - 1) & 1) != 0);
        if (level != tx.final_level()) tx.edges.push_back(index_at(time_s));
      }
    }
  }

  Drawing drawing_;
  double tx_free_s_ = 0;
  std::vector<Trace> traces_;
  std::vector<std::pair<double, std::string>> bursts_;
};

inline StepRecord judge_drawing(const Drawing& drawing, std::vector<Cause>* causes = nullptr) {
  const Board board = parse_board(load_document("board", "light-to-time"));
  CheckKinds kinds = {{"light-to-time", light_to_time_check}};
  add_uart_checks(kinds);
  const std::vector<CheckRecipe> checks = read_checks(board, kinds);
  std::map<std::string, std::string> channels = {{"red", "R"}, {"ir", "IR"}};
  if (!drawing.through_port) channels["tx"] = "TX";
  Conditions conditions = wiring_conditions(board, CaptureInfo{drawing.rate_hz, {"R", "IR", "TX"}}, channels,
                                            drawing.through_port ? std::optional(0.25) : std::nullopt);
  conditions.start_s = conditions.steady_s = static_cast<double>(drawing.first_index) / drawing.rate_hz;
  if (drawing.stimulus_known)
    conditions.stimulus = Finger{.spo2 = 90, .ratio = 0.8, .pulse_rate_bpm = drawing.bpm};
  Analysis analysis(board, checks, conditions);
  Sketch(drawing).play(analysis);
  const Catalogue catalogue = catalogue_of(checks);
  const Findings findings = analysis.findings();
  StepRecord step = judge(findings, parse_common_limits(load_document("plan", board.plan), board, catalogue),
                          catalogue, conditions)
                        .step;
  step.note = join(findings.rig_doubts);
  if (causes != nullptr) *causes = diagnose(checks, {step});
  return step;
}

inline std::vector<std::string> failures(const Drawing& drawing) {
  std::vector<std::string> names;
  for (const Measurement& measurement : judge_drawing(drawing).measurements) {
    if (measurement.outcome > Outcome::pass) names.push_back(measurement.name);
  }
  return names;
}

inline Drawing with_change_at(int number, const std::function<void(Period&)>& change,
                              bool through_port = false) {
  return {.through_port = through_port, .change = [=](Period& period) {
            if (period.number == number) change(period);
          }};
}

}  // namespace oxirig
