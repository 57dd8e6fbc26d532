#include "rig/links/spi/spi_decoder.h"

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::ElementsAre;

constexpr SpiTraces kAllPins = {0, 1, 2, 3};

/// Transfers in which MISO is the inverse of MOSI. The first `missed` bits came before the capture.
LogicBlock drawn_spi(int mode, const std::vector<std::vector<uint8_t>>& transfers, int missed = 0) {
  const bool rests_high = mode >= 2;
  LogicBlock block{.end = 10, .traces = {{rests_high}, {}, {true}, {missed == 0}}};
  const auto set = [&](size_t trace, bool level, uint64_t wait) {
    if (block.traces[trace].final_level() != level) block.traces[trace].edges.push_back(block.end);
    block.end += wait;
  };
  for (const auto& bytes : transfers) {
    set(3, false, 6);
    for (size_t bit = std::exchange(missed, 0); bit < 8 * bytes.size(); ++bit) {
      const bool level = (bytes[bit / 8] << bit % 8 & 0x80) != 0;
      // The data changes with the edge on which it is not read.
      set(0, rests_high != (mode % 2 == 1), 0);
      set(1, level, 0);
      set(2, !level, 4);
      set(0, rests_high != (mode % 2 == 0), 4);
    }
    set(0, rests_high, 6);
    set(3, true, 200);
  }
  return block;
}

struct Heard {
  std::vector<int> mosi;
  std::vector<int> miso;
  uint64_t broken = 0;
  uint64_t wrong_idle_levels = 0;
};

Heard heard_on(const LogicBlock& block, int mode, const SpiTraces& traces = kAllPins) {
  Heard heard;
  SpiDecoder decoder(traces, mode, [&](const SpiByte& byte) {
    heard.mosi.push_back(byte.mosi);
    heard.miso.push_back(byte.miso);
  });
  decoder.feed(block);
  decoder.finish();
  heard.broken = decoder.broken();
  heard.wrong_idle_levels = decoder.wrong_idle_levels();
  return heard;
}

TEST(SpiDecoder, ReadsAllFourModes) {
  for (int mode = 0; mode < 4; ++mode) {
    const Heard heard = heard_on(drawn_spi(mode, {{0x2A, 0x81}, {0x0F}}), mode);
    EXPECT_THAT(heard.mosi, ElementsAre(0x2A, 0x81, 0x0F)) << mode;
    EXPECT_THAT(heard.miso, ElementsAre(0xD5, 0x7E, 0xF0)) << mode;
    EXPECT_EQ(heard.broken + heard.wrong_idle_levels, 0);
  }
}

TEST(SpiDecoder, NoticesAClockThatRestsAtTheOtherLevel) {
  EXPECT_EQ(heard_on(drawn_spi(3, {{1}, {2}}), 0).wrong_idle_levels, 2);
}

TEST(SpiDecoder, AlignsACaptureThatBeginsWithinAByte) {
  for (int missed = 1; missed < 8; ++missed) {
    const LogicBlock block = drawn_spi(0, {{0xFF, 0x12, 0x34}, {0x56}}, missed);
    EXPECT_THAT(heard_on(block, 0).mosi, ElementsAre(0x12, 0x34, 0x56)) << missed;
    EXPECT_THAT(heard_on(block, 0, {0, 1, 2}).mosi, ElementsAre(0x12, 0x34, 0x56)) << missed;
    EXPECT_EQ(heard_on(block, 0).broken, 0);
  }
}

TEST(SpiDecoder, CountsATransferThatEndsWithinAByte) {
  LogicBlock block = drawn_spi(0, {{0x11}, {0x22}, {0x33}});
  std::vector<uint64_t>& clock = block.traces[0].edges;
  clock.erase(clock.begin() + 20, clock.begin() + 22);
  const Heard heard = heard_on(block, 0);
  EXPECT_THAT(heard.mosi, ElementsAre(0x11, 0x33));
  EXPECT_EQ(heard.broken, 1);
}

}  // namespace
}  // namespace oxirig
