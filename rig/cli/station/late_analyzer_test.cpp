#include <fmt/core.h>

#include "rig/checks/analysis.h"
#include "rig/testing/testing.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {
namespace {

TEST(LateAnalyzer, IsDoubtedOnlyOnceItHasCaughtUpWithThePort) {
  const Toolkit toolkit = standard_toolkit();
  const auto job = load_job(toolkit, "light-to-time/production", "virtual");
  const CaptureInfo capture{.sample_rate_hz = 24e6, .channels = {"R", "I", "T"}};
  Analysis analysis(job->board, job->checks,
                    wiring_conditions(job->board, capture, {{"red", "R"}, {"ir", "I"}, {"tx", "T"}}, 0.25));
  for (int frame = 0; frame < 200; ++frame)
    analysis.feed_port(0.01 * frame, fmt::format("S,{},42000,33000\n", frame));
  const auto probe_doubted = ::testing::Contains(::testing::HasSubstr("does not see on TX"));
  EXPECT_THAT(analysis.findings().rig_doubts, ::testing::Not(probe_doubted));
  analysis.feed_logic({.end = 48'000'000, .traces = {{}, {}, {.initial = true}}});
  EXPECT_THAT(analysis.findings().rig_doubts, probe_doubted);
}

}  // namespace
}  // namespace oxirig
