#include <rapidcheck.h>

#include "drivers/logic/block_builder.h"
#include "drivers/logic/sigrok_analyzer.h"
#include "rig/settings/document.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Optional;

TEST(BlockBuilder, GivesTheSameEdgesThroughTheWireAtAnyChunking) {
  EXPECT_TRUE(rc::check([](const std::vector<uint16_t>& samples) {
    std::vector<uint64_t> expected;
    for (size_t i = 1; i < samples.size(); ++i) {
      if ((samples[i] ^ samples[i - 1]) & 0x200) expected.push_back(i);
    }
    BlockBuilder builder({0, 9}, 0, 1);
    std::span bytes(reinterpret_cast<const uint8_t*>(samples.data()), 2 * samples.size());
    std::vector<uint64_t> edges;
    LogicBlock block;
    while (!bytes.empty() || builder.ready() > 0) {
      const size_t count = std::min(bytes.size(), *rc::gen::inRange<size_t>(1, 12));
      builder.add_logic(bytes.first(count), 2);
      bytes = bytes.subspan(count);
      if (builder.ready() == 0) continue;
      const uint64_t begin = block.end;
      decode_block(encode_block(builder.take(*rc::gen::inRange(1, 5)), 0), block);
      RC_ASSERT(block.begin == begin);
      RC_ASSERT(block.traces[1].final_level() == ((samples[block.end - 1] & 0x200) != 0));
      edges.insert(edges.end(), block.traces[1].edges.begin(), block.traces[1].edges.end());
    }
    RC_ASSERT(block.end == samples.size());
    RC_ASSERT(edges == expected);
  }));
}

TEST(BlockBuilder, HoldsLogicBackUntilTheAnalogSamplesHaveCome) {
  BlockBuilder builder({0}, 1, 2);
  builder.add_logic(std::vector<uint8_t>{0, 1, 1, 1, 1, 0}, 1);
  EXPECT_EQ(builder.ready(), 0);
  builder.add_analog(0, std::vector<float>{1, 3, 5, 7, 9});
  LogicBlock block = builder.take(100);
  EXPECT_EQ(block.end, 5);
  EXPECT_THAT(block.traces[0].edges, ElementsAre(1));
  EXPECT_THAT(block.analog[0].values, ElementsAre(2, 6));
  builder.add_analog(0, std::vector<float>{11});
  block = builder.take(100);
  EXPECT_THAT(block.traces[0].edges, ElementsAre(5));
  EXPECT_EQ(block.analog[0].first_index, 2);
  EXPECT_THAT(block.analog[0].values, ElementsAre(10));
  EXPECT_THROW(builder.add_logic(std::vector<uint8_t>{0, 0}, 2), RigError);
}

TEST(AnalyzerWire, CarriesIndicesBeyond32BitsAndRefusesAShortBlock) {
  constexpr uint64_t kFar = uint64_t{1} << 40;
  const std::string payload = encode_block({kFar, 2 * kFar, {{true, {kFar, 2 * kFar - 1}}}}, 0);
  LogicBlock block;
  decode_block(payload, block);
  EXPECT_THAT(block.traces.at(0).edges, ElementsAre(kFar, 2 * kFar - 1));
  for (size_t size = 0; size < payload.size(); ++size)
    EXPECT_THROW(decode_block(payload.substr(0, size), block), RigError);
}

/// Feeds blocks of 10 ms from `from_s` to `to_s`, each `lag_s` late.
void arrive(CapturePace& pace, double from_s, double to_s, double lag_s, double speed = 1) {
  for (long i = std::lround(from_s * 100) + 1; i <= std::lround(to_s * 100); ++i)
    pace.arrived(0.01 * static_cast<double>(i) / speed + lag_s, 0.01 * static_cast<double>(i));
}

TEST(CapturePace, TellsADelayFromALoss) {
  CapturePace pace({}, 0, 2);
  arrive(pace, 0, 1, 0.03);
  arrive(pace, 1, 1.2, 0.3);
  EXPECT_FALSE(pace.whole_until(1.1) || pace.trouble(1.5));
  arrive(pace, 1.2, 2, 0.03);
  EXPECT_TRUE(pace.whole_until(2));
  arrive(pace, 2, 600, 0.04);  // one USB transfer was dropped, and waiting does not excuse it
  EXPECT_FALSE(pace.whole_until(2.1));
  EXPECT_THAT(pace.trouble(600.04), Optional(HasSubstr("lost about 10 ms")));
}

TEST(CapturePace, ForgivesACrystalItsDriftForHours) {
  for (const double speed : {1 - 100e-6, 1 + 100e-6}) {
    CapturePace pace({}, 0, 2);
    arrive(pace, 0, 7200, 0.03, speed);
    EXPECT_TRUE(pace.whole_until(7199));
    EXPECT_FALSE(pace.haste());
  }
}

TEST(CapturePace, NamesSilenceAStallACrawlAndAWrongRate) {
  CapturePace pace({}, 0, 2);
  EXPECT_FALSE(pace.trouble(3.9));
  EXPECT_THAT(pace.trouble(4.1), Optional(HasSubstr("no sample within")));
  arrive(pace, 0, 1, 0);
  EXPECT_FALSE(pace.trouble(2.9));
  EXPECT_THAT(pace.trouble(3.1), Optional(HasSubstr("stalled after 1.000 s")));
  arrive(pace, 1, 3, -1, 0.4);
  EXPECT_THAT(pace.trouble(6.5), Optional(HasSubstr("behind")));
  CapturePace fast({}, 0, 2);
  arrive(fast, 0, 2, 0.03, 25 / 24.0);
  EXPECT_THAT(fast.haste(), Optional(HasSubstr("not running at the rate")));
}

SigrokAnalyzer demo_analyzer(const std::string& more = "", const std::string& device = "demo") {
  const std::string text = "device = '" + device + "'\nsample_rate = '200 kHz'\ntimeout = '20 s'\n" + more;
  return {parse_document("station", text, "s.toml").root, nullptr};
}

TEST(SigrokAnalyzer, StreamsDigitalAndAnalogChannelsOfTheDemoDevice) {
  SigrokAnalyzer analyzer = demo_analyzer("analog_rate = '200 kHz'");
  EXPECT_THAT(analyzer.open().identity, HasSubstr("Demo device"));
  for (int run = 0; run < 2; ++run) {
    const CaptureInfo info = analyzer.start({"d1", "A0", "0"});
    EXPECT_THAT(info.channels, ElementsAre("d1", "0"));
    EXPECT_THAT(info.analog_channels, ElementsAre("A0"));
    LogicBlock block;
    ASSERT_TRUE(analyzer.process().read(block, 60));
    EXPECT_EQ(block.begin, 0);
    EXPECT_FALSE(block.traces.at(0).edges.empty());
    ASSERT_EQ(block.analog.at(0).values.size(), block.end);
    EXPECT_THAT(std::vector(block.analog[0].values.begin() + 3, block.analog[0].values.begin() + 7),
                ElementsAre(-10, -10, 10, 10));
  }
}

TEST(SigrokAnalyzer, RefusesWhatTheDeviceDoesNotOffer) {
  const auto refusal = [](const std::string& more, const std::string& device = "demo",
                          const std::string& channel = "D0") {
    return test::input_error([&] { demo_analyzer(more, device).start({"D1", channel}); });
  };
  EXPECT_THAT(refusal("", "fx2lafv"), HasSubstr("Did you mean 'fx2lafw'?"));
  EXPECT_THAT(refusal("", "demo:logic_chanels=4"), HasSubstr("Did you mean 'logic_channels'?"));
  EXPECT_THAT(refusal("", "demo:logic_channels=4", "D4"),
              HasSubstr("no channel 'D4'. It has D0, D1, D2, D3, A0"));
  EXPECT_THAT(refusal("", "demo", "1"), HasSubstr("'D1' of the analyzer is named twice"));
  EXPECT_THAT(refusal("threshold = '1.4 V'"), HasSubstr("has a fixed threshold"));
  EXPECT_THAT(refusal("options.limit_samples = 5"), HasSubstr("set by oxirig"));
  EXPECT_THAT(refusal("options.captureratio = 'x'"), HasSubstr("cannot take 'x'"));
  EXPECT_THAT(refusal("options.captureratio = 10"), HasSubstr("nothing was refused"));
}

}  // namespace
}  // namespace oxirig
