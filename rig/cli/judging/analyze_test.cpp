// `analyze` on captures that are cut, converted, or begun before the board was switched on.
#include <fmt/core.h>

#include "drivers/files/whole_capture.h"
#include "rig/cli/judging/judging_test.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

/// A good board at 90 % and 120 bpm: O_R, O_IR, P_C and TX for 3 s at 12 MS/s.
WholeCapture good_capture() { return read_whole(shared_data("light-to-time/good-90.sr")); }

Judged analyzed(const WholeCapture& capture, std::vector<std::string> options = {}) {
  const Scratch scratch;
  BlockList source(capture.info, {{capture.begin, capture.end, capture.traces}});
  write_sr(scratch / "a.sr", source);
  options.insert(options.begin(),
                 {"analyze", scratch / "a.sr", "--board", "light-to-time", "--spo2", "90", "--hr", "120"});
  return judged(options);
}

/// The pins rest for 50 ms first, and TX says `banner` then.
WholeCapture switched_on_late(const std::string& banner) {
  WholeCapture capture = good_capture();
  const auto rest = static_cast<uint64_t>(0.05 * capture.info.sample_rate_hz);
  for (Trace& trace : capture.traces) {
    for (uint64_t& edge : trace.edges) edge += rest;
  }
  capture.end += rest;
  Trace said{.initial = true};
  for (size_t bit = 0; bit < 10 * banner.size(); ++bit) {
    const bool level = bit % 10 == 9 || (bit % 10 > 0 && (banner[bit / 10] >> (bit % 10 - 1) & 1) != 0);
    if (level != said.final_level())
      said.edges.push_back(12'000 +
                           std::llround(static_cast<double>(bit) * capture.info.sample_rate_hz / 921600));
  }
  std::vector<uint64_t>& tx = capture.traces[3].edges;
  tx.insert(tx.begin(), said.edges.begin(), said.edges.end());
  return capture;
}

TEST(AnalyzeCommand, JudgesFromAPowerUpOnlyWhereABannerShowsOne) {
  OXIRIG_NEEDS_SHARED_DATA();
  const Judged started = analyzed(switched_on_late("# firmware 1.2\n"));
  EXPECT_EQ(started.exit_code, 0);
  EXPECT_EQ(started.record.firmware.version, "1.2");
  EXPECT_THAT(started.record.warnings, testing::Contains(HasSubstr("starts within this capture")));
  EXPECT_EQ(analyzed(switched_on_late("# firmware 1.2\n"), {"--from", "0s"}).exit_code, 1);

  EXPECT_EQ(analyzed(switched_on_late("# watchdog\n")).exit_code, 1);
  EXPECT_EQ(started.record.steps.at(0).find("pulse_rate_against_counts_bpm")->outcome, Outcome::pass);
  const Judged stalled = analyzed(switched_on_late(""));
  EXPECT_THAT(failed_in(stalled.record.steps.at(0)), testing::Contains("missing_pulses"));
  EXPECT_THAT(stalled.record.warnings, testing::Contains(HasSubstr("give --from 0.101s")));
  EXPECT_EQ(analyzed(switched_on_late(""), {"--from", "0.1s"}).exit_code, 0);
}

TEST(AnalyzeCommand, JudgesOnlyThePartThatIsAskedFor) {
  OXIRIG_NEEDS_SHARED_DATA();
  WholeCapture capture = good_capture();
  std::vector<uint64_t>& red = capture.traces[0].edges;
  red.erase(red.end() - 102, red.end() - 100);
  EXPECT_EQ(analyzed(capture, {"--from", "0.5s"}).exit_code, 1);
  const Judged part = analyzed(capture, {"--from", "0.5s", "--to", "2.8s"});
  EXPECT_EQ(part.exit_code, 0);
  EXPECT_NEAR(part.record.board_seconds, 2.3, 1e-6);
  const std::string file = shared_data("light-to-time/good-90.sr");
  EXPECT_THAT(oxirig({"analyze", file, "--board", "light-to-time", "--from", "4s"}).err,
              HasSubstr("none of it"));
  EXPECT_THAT(oxirig({"analyze", file, "--board", "light-to-time", "--spo2", "0.9"}).err,
              HasSubstr("Give 90."));
}

TEST(AnalyzeCommand, NeverBlamesTheBoardForACaptureTooShortToShowIt) {
  OXIRIG_NEEDS_SHARED_DATA();
  for (const char* length : {"1us", "1ms", "5ms", "12ms", "30ms", "90ms", "0.3s"})
    EXPECT_EQ(analyzed(good_capture(), {"--to", length}).exit_code, 3) << length;
  const Scratch scratch;
  const std::string timing = scratch.write("timing.toml", "limits.led_overlaps.max = 0");
  EXPECT_EQ(analyzed(good_capture(), {"--plan", timing, "--to", "50ms"}).exit_code, 3);
  EXPECT_EQ(analyzed(good_capture(), {"--plan", timing, "--to", "150ms"}).exit_code, 0);
}

TEST(AnalyzeCommand, NamesTheChannelThatASkippedPinMayBeOn) {
  OXIRIG_NEEDS_SHARED_DATA();
  WholeCapture capture = good_capture();
  capture.info.channels[3] = "UART";
  EXPECT_THAT(analyzed(capture).record.warnings,
              testing::ElementsAre(HasSubstr("on UART, give --channel tx=")));
  EXPECT_THAT(analyzed(capture, {"--channel", "tx="}).record.warnings, testing::IsEmpty());
}

}  // namespace
}  // namespace oxirig::test
