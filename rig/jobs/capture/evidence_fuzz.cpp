// The members that a failed step adds to its capture: the step, and after a zero byte what the port gave.
// Whatever is accepted can be judged.
// Seeds: rig/jobs/capture/seeds/evidence*
#include "rig/checks/analysis.h"
#include "rig/checks/judge.h"
#include "rig/jobs/evidence/evidence.h"
#include "rig/testing/fuzzing.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {
namespace {

struct Members : CaptureFile {
  const CaptureInfo& info() const override { return capture; }
  bool next(LogicBlock& /*block*/) override { return false; }
  std::string kind() const override { return ""; }
  std::optional<std::string> attachment(const std::string& name) override {
    return std::string(name.ends_with(".toml") ? step : port);
  }

  CaptureInfo capture{.sample_rate_hz = 8e6, .channels = {"red", "ir"}};
  std::string_view step;
  std::string_view port;
};

}  // namespace

void test::fuzz(std::string_view bytes) {
  static const auto job = load_job(standard_toolkit(), "light-to-time/production", "virtual");
  static const Catalogue catalogue = catalogue_of(job->checks);
  Members members;
  members.step = take_part(bytes);
  members.port = bytes;
  StoredStep stored = read_evidence(members, "input").value();
  Limits limits;
  parse_limits(stored.limits, catalogue, job->board, limits);
  Conditions& conditions = stored.conditions;
  conditions.capture = members.capture;
  conditions.digital = {{"red", 0}, {"ir", 1}};
  conditions.uart = UartSource::port;
  conditions.uart_latency_s = conditions.port_latency_s.value();
  Analysis analysis(job->board, job->checks, conditions);
  for (const TimedBytes& burst : stored.port_bytes) analysis.feed_port(burst.time_s, burst.bytes);
  analysis.feed_logic(
      {.end = 8'000'000, .traces = {{false, {100, 3400, 10600, 13900}}, {false, {5300, 8000}}}});
  diagnose(job->checks, {judge(analysis.findings(), limits, catalogue, analysis.conditions()).step});
}

}  // namespace oxirig
