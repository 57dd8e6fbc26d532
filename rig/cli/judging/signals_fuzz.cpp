// Any signals at all, through every check of the board that the first byte chooses. Each further three bytes
// are a pin, or else the port, and the time until it changes, or else two characters. So little never passes.
#include "rig/checks/analysis.h"
#include "rig/checks/judge.h"
#include "rig/testing/fuzzing.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {
namespace {

constexpr double kRateHz = 8e6;

const Job& job_for(size_t choice) {
  static const auto jobs = [] {
    std::vector<std::unique_ptr<Job>> all;
    for (const std::string board : {"light-to-time", "adaptive-tdc", "sample-hold", "lock-in", "four-phase"})
      all.push_back(load_job(standard_toolkit(), board + "/production", "virtual"));
    return all;
  }();
  return *jobs[choice % jobs.size()];
}

Conditions digital_wiring(const Job& job, bool with_port) {
  CaptureInfo capture{.sample_rate_hz = kRateHz};
  std::map<std::string, std::string> channels;
  for (const Pin& pin : job.board.pins) {
    if (!pin.analog && !(with_port && pin.role == "tx"))
      capture.channels.push_back(channels[pin.role] = pin.name);
  }
  Conditions conditions =
      wiring_conditions(job.board, capture, channels, with_port ? std::optional(0.25) : std::nullopt);
  conditions.stimulus = job.plan.steps.front().stimulus;
  return conditions;
}

}  // namespace

void test::fuzz(std::string_view bytes) {
  if (bytes.empty()) return;
  const auto byte = [&](size_t index) { return uint64_t{static_cast<uint8_t>(bytes[index])}; };
  const Job& job = job_for(byte(0) / 2);
  Analysis analysis(job.board, job.checks, digital_wiring(job, byte(0) % 2 == 0));
  LogicBlock block{.end = 1, .traces = std::vector<Trace>(analysis.conditions().capture->channels.size())};
  for (size_t at = 1; at + 3 <= bytes.size(); at += 3) {
    if (const size_t pin = byte(at) % (block.traces.size() + 1); pin < block.traces.size()) {
      block.end += 1 + (byte(at + 1) << byte(at + 2) % 20);
      block.traces[pin].edges.push_back(block.end - 1);
      continue;
    }
    analysis.feed_port(static_cast<double>(block.end) / kRateHz, bytes.substr(at + 1, 2));
    analysis.feed_logic(block);
    block.begin = block.end++;
    for (Trace& trace : block.traces) trace = {trace.final_level()};
  }
  analysis.feed_logic(block);
  const StepRecord step = judge(analysis.findings(), job.plan.steps.front().limits, catalogue_of(job.checks),
                                analysis.conditions())
                              .step;
  diagnose(job.checks, {step});
  insist(step.outcome != Outcome::pass);
}

}  // namespace oxirig
