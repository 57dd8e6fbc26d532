#include <future>
#include <thread>

#include "rig/line/slots/shared_analyzer.h"
#include "rig/line/slots/shared_stimulus.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::ElementsAre;

/// Block n has one edge on each channel, at 100 n plus the number that is the channel's name.
struct CountingAnalyzer : LogicAnalyzer {
  InstrumentRecord open() override { return {.identity = std::to_string(++opens)}; }
  CaptureInfo start(const std::vector<std::string>& wanted) override {
    ++starts;
    channels = wanted;
    return {.sample_rate_hz = 1e6, .channels = channels};
  }
  bool read(LogicBlock& block) override {
    if (next == breaks_at) throw RigError("unplugged");
    block = {.begin = next, .end = next + 100};
    for (const std::string& name : channels) block.traces.push_back({.edges = {next + std::stoul(name)}});
    next += 100;
    return true;
  }
  void stop() override { ++stops; }

  std::vector<std::string> channels;
  uint64_t next = 0;
  uint64_t breaks_at = UINT64_MAX;
  int opens = 0;
  int starts = 0;
  int stops = 0;
};

std::vector<uint64_t> edges_seen(LogicAnalyzer& analyzer, const std::string& channel, int blocks) {
  analyzer.open();
  EXPECT_THAT(analyzer.start({channel}).channels, ElementsAre(channel));
  std::vector<uint64_t> edges;
  for (LogicBlock block; blocks-- > 0 && analyzer.read(block);) {
    for (const Trace& trace : block.traces) edges.push_back(trace.edges.at(0));
  }
  analyzer.stop();
  return edges;
}

TEST(SharedAnalyzer, GivesEachSlotAllOfItsOwnSamplesFromOneCapture) {
  const auto device = std::make_shared<CountingAnalyzer>();
  auto views = share_analyzer(device, {nullptr, nullptr, nullptr});
  auto brief = std::async(std::launch::async, [&] { return edges_seen(*views[0], "1", 1); });
  auto longer = std::async(std::launch::async, [&] { return edges_seen(*views[1], "2", 3); });
  views[2].reset();  // its port was unplugged, so it never starts
  EXPECT_THAT(brief.get(), ElementsAre(1));
  EXPECT_THAT(longer.get(), ElementsAre(2, 102, 202));
  EXPECT_THAT((std::vector{device->opens, device->starts, device->stops}), ElementsAre(1, 1, 1));
}

TEST(SharedAnalyzer, FailsForEverySlot) {
  const auto device = std::make_shared<CountingAnalyzer>();
  device->breaks_at = 200;
  const auto views = share_analyzer(device, {nullptr, nullptr});
  auto other = std::async(std::launch::async, [&] { return edges_seen(*views[0], "1", 5); });
  EXPECT_THROW(edges_seen(*views[1], "2", 5), RigError);
  EXPECT_THROW(other.get(), RigError);
}

/// Darkness is logged as 0.
struct LoggingStimulus : Stimulus {
  InstrumentRecord open() override { return {}; }
  Capabilities capabilities() const override { return {}; }
  Finger present(const Finger& wanted) override {
    if (wanted.spo2 == refuses) throw RigError("refused");
    log.push_back(shown = *wanted.spo2);
    return wanted;
  }
  void go_dark() override { log.push_back(shown = 0); }

  std::vector<double> log;
  std::atomic<double> shown = 0;
  double refuses = -1;
};

std::future<void> go_through(Stimulus& slot, const LoggingStimulus& device,
                             const std::vector<double>& steps) {
  return std::async(std::launch::async, [&slot, &device, steps] {
    for (const double spo2 : steps) {
      EXPECT_EQ(slot.present({.spo2 = spo2}).spo2, spo2);
      // The other slots get their chance to change the light.
      for (size_t turn = 0; turn < 100 * steps.size(); ++turn) std::this_thread::yield();
      EXPECT_EQ(device.shown, spo2) << "the light changed under a board";
    }
    slot.go_dark();
  });
}

TEST(SharedStimulus, KeepsSlotsInStepThroughARetryAFailureAndADeadSlot) {
  const auto device = std::make_shared<LoggingStimulus>();
  auto views = share_stimulus(device, {nullptr, nullptr, nullptr, nullptr});
  auto good = go_through(*views[0], *device, {97, 90, 80});
  auto retries = go_through(*views[1], *device, {97, 90, 90, 80});
  auto fails = go_through(*views[2], *device, {97});
  views[3].reset();
  for (auto* slot : {&good, &retries, &fails}) slot->get();
  EXPECT_THAT(device->log, ElementsAre(97, 90, 90, 80, 0));
}

TEST(SharedStimulus, LetsAWaitingSlotBeAborted) {
  const auto device = std::make_shared<LoggingStimulus>();
  AbortFlag abort;
  const auto views = share_stimulus(device, {&abort, nullptr});
  auto waiting = go_through(*views[0], *device, {97});
  abort.request();
  EXPECT_THROW(waiting.get(), Aborted);
  views[0]->go_dark();
  go_through(*views[1], *device, {90}).get();
  EXPECT_THAT(device->log, ElementsAre(0, 90, 0));
}

TEST(SharedStimulus, FailsForEverySlot) {
  const auto device = std::make_shared<LoggingStimulus>();
  device->refuses = 90;
  const auto views = share_stimulus(device, {nullptr, nullptr});
  auto first = go_through(*views[0], *device, {97, 90});
  auto second = go_through(*views[1], *device, {97, 90});
  EXPECT_THROW(first.get(), RigError);
  EXPECT_THROW(second.get(), RigError);
}

}  // namespace
}  // namespace oxirig
