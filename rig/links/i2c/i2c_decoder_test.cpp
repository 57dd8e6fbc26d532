#include "rig/links/i2c/i2c_decoder.h"

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::ElementsAre;

/// A bus drawn from its specification, a quarter of a clock at a time.
class DrawnBus {
 public:
  explicit DrawnBus(uint64_t quarter = 15) : quarter_(quarter) {}

  DrawnBus& start() { return hold(false, true).hold(true, true).hold(true, false).hold(false, false); }
  DrawnBus& stop() { return hold(false, false).hold(true, false).hold(true, true); }
  DrawnBus& bit(bool level) {
    return hold(false, level).hold(true, level).hold(true, level).hold(false, level);
  }
  DrawnBus& byte(unsigned value, bool acknowledged = true) {
    for (int place = 7; place >= 0; --place) bit((value >> place & 1) != 0);
    return bit(!acknowledged);
  }
  DrawnBus& wait(uint64_t samples) {
    now_ += samples;
    return *this;
  }
  DrawnBus& spike_on_clock() {
    scl_.edges.insert(scl_.edges.end(), {now_ - 3, now_ - 2});
    return *this;
  }

  /// Decodes from sample `from`, in blocks of `step`.
  std::vector<I2cMessage> decode(uint64_t from = 0, uint64_t step = 1'000'000) {
    std::vector<I2cMessage> messages;
    I2cDecoder decoder(24e6, [&](const I2cMessage& message) { messages.push_back(message); });
    for (uint64_t begin = from; begin < now_ + 100; begin += step)
      decoder.feed(part(scl_, from, begin, step), part(sda_, from, begin, step), begin + step - from);
    decoder.finish();
    broken = decoder.broken();
    undersampled = decoder.undersampled();
    return messages;
  }

  uint64_t broken = 0;
  bool undersampled = false;

 private:
  static Trace part(const Trace& whole, uint64_t from, uint64_t begin, uint64_t step) {
    Trace trace{whole.initial};
    for (const uint64_t edge : whole.edges) {
      if (edge < begin || edge == from) {
        trace.initial = !trace.initial;
      } else if (edge < begin + step) {
        trace.edges.push_back(edge - from);
      }
    }
    return trace;
  }

  DrawnBus& hold(bool scl, bool sda) {
    if (scl_.final_level() != scl) scl_.edges.push_back(now_);
    if (sda_.final_level() != sda) sda_.edges.push_back(now_);
    return wait(quarter_);
  }

  uint64_t quarter_;
  uint64_t now_ = 100;
  Trace scl_{true};
  Trace sda_{true};
};

TEST(I2cDecoder, ReadsARegisterThroughARepeatedStartInAnyBlocks) {
  DrawnBus bus;
  bus.start().byte(0xAE).byte(0x07).start().byte(0xAF).byte(0x12).byte(0xFE, false).stop();
  for (const uint64_t step : {1, 7, 64, 100'000}) {
    const auto messages = bus.decode(0, step);
    ASSERT_EQ(messages.size(), 2) << step;
    EXPECT_THAT(messages[0].bytes, ElementsAre(0x07));
    EXPECT_THAT(messages[1].bytes, ElementsAre(0x12, 0xFE));
    EXPECT_EQ(messages[1].address, 0x57);
    EXPECT_TRUE(!messages[0].read && messages[1].read && messages[1].repeated_start);
    EXPECT_EQ(messages[1].refused_bytes + bus.broken, 0);
    EXPECT_EQ(messages[1].fastest_byte, 8 * 60);
    EXPECT_EQ(messages[1].shortest_low, 30);
  }
}

TEST(I2cDecoder, TellsARefusedAddressFromARefusedByte) {
  const auto messages =
      DrawnBus().start().byte(0x78, false).stop().start().byte(0xAE).byte(1, false).stop().decode();
  ASSERT_EQ(messages.size(), 2);
  EXPECT_FALSE(messages[0].acknowledged);
  EXPECT_TRUE(messages[1].acknowledged);
  EXPECT_EQ(messages[1].refused_bytes, 1);
}

TEST(I2cDecoder, WaitsOutAStretchedClockAndIgnoresASpike) {
  const auto messages =
      DrawnBus().start().byte(0xAE).wait(50'000).byte(0x55).spike_on_clock().byte(3).stop().decode();
  ASSERT_EQ(messages.size(), 1);
  EXPECT_THAT(messages[0].bytes, ElementsAre(0x55, 3));
  EXPECT_GT(messages[0].longest_low, 50'000);
}

TEST(I2cDecoder, BeginsAnywhereInAMessage) {
  DrawnBus bus;
  bus.start().byte(0xAE).byte(0x5A).stop().wait(100).start().byte(0xAE).byte(0x33).stop();
  for (uint64_t from = 140; from < 1300; from += 3) {
    const auto messages = bus.decode(from);
    ASSERT_EQ(messages.size(), 1) << from;
    EXPECT_THAT(messages[0].bytes, ElementsAre(0x33));
    EXPECT_EQ(bus.broken, 0) << from;
  }
}

TEST(I2cDecoder, CountsAMessageThatEndsWithinAByte) {
  DrawnBus bus;
  const auto messages = bus.start().byte(0xAE).bit(true).bit(false).bit(true).stop().decode();
  EXPECT_TRUE(messages.at(0).broken);
  EXPECT_EQ(bus.broken, 1);
  EXPECT_FALSE(bus.undersampled);
}

}  // namespace
}  // namespace oxirig
