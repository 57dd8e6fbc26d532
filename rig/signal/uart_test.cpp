#include "rig/signal/uart.h"

#include <rapidcheck.h>

#include <bit>
#include <cmath>

#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

/// A transmitter, as an analyzer would see it.
struct UartLine {
  UartSettings settings;
  double samples_per_bit = 16;
  uint64_t origin = 0;
  double time = 0;
  Trace trace{.initial = !settings.inverted};

  void hold(bool level, double bits) {
    if (trace.final_level() != (level != settings.inverted)) trace.edges.push_back(end());
    time += bits * samples_per_bit;
  }
  void send(unsigned value, bool wrong_parity = false, bool stop = true) {
    hold(false, 1);
    for (int bit = 0; bit < settings.data_bits; ++bit) hold((value >> bit & 1) != 0, 1);
    if (settings.parity != Parity::none) {
      hold((std::popcount(value) + (settings.parity == Parity::odd) + wrong_parity) % 2 == 1, 1);
    }
    hold(stop, settings.stop_bits);
  }
  uint64_t end() const { return origin + static_cast<uint64_t>(std::ceil(time)); }
};

std::vector<unsigned> values_of(const std::vector<UartByte>& bytes) {
  std::vector<unsigned> values;
  values.reserve(bytes.size());
  for (const UartByte& byte : bytes) values.push_back(byte.value);
  return values;
}

std::vector<UartByte> feed_in_pieces(UartDecoder& decoder, const UartLine& line, Random& random,
                                     uint64_t longest) {
  std::vector<UartByte> bytes;
  Trace piece{.initial = line.trace.initial};
  auto edge = line.trace.edges.begin();
  for (uint64_t end = line.origin; end < line.end();) {
    end = std::min(line.end(), end + 1 + random.bits() % longest);
    piece = {.initial = piece.final_level()};
    for (; edge != line.trace.edges.end() && *edge < end; ++edge) piece.edges.push_back(*edge);
    decoder.feed(piece, end, bytes);
  }
  return bytes;
}

TEST(Uart, RoundTripsInAnyFormatAtAnyChunkingAndIndex) {
  EXPECT_TRUE(rc::check([] {
    const UartSettings settings{.baud = 9600,
                                .data_bits = *rc::gen::element(5, 6, 7, 8, 9),
                                .parity = *rc::gen::element(Parity::none, Parity::even, Parity::odd),
                                .stop_bits = *rc::gen::element(1.0, 1.5, 2.0),
                                .inverted = *rc::gen::arbitrary<bool>()};
    Random random(*rc::gen::arbitrary<uint64_t>());
    const double nominal = kMinSamplesPerBit * std::exp(random.uniform(0, 4));
    const double error = random.uniform(-1, 1) * (nominal < 8 ? 0.01 : 0.03);
    UartLine line{settings, nominal * (1 + error),
                  *rc::gen::element<uint64_t>(0, (1ULL << 32) - 500, 1ULL << 45)};
    std::vector<unsigned> sent(random.bits() % 100);
    line.hold(true, 1);
    for (unsigned& value : sent) {
      line.send(value = random.bits() % (1U << settings.data_bits));
      if (random.bits() % 3 == 0) line.hold(true, random.uniform(0, 15));
    }
    line.hold(true, 1);
    UartDecoder decoder(settings, nominal * settings.baud);
    RC_ASSERT(values_of(feed_in_pieces(decoder, line, random, *rc::gen::element(20, 5000))) == sent);
    RC_ASSERT(decoder.frame_errors() + decoder.parity_errors() == 0U);
  }));
}

TEST(Uart, MeasuresBaudToATenthOfAPercentAtFourSamplesABit) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const double nominal = random.uniform(4, 5);
    const double true_baud = 115200 * random.uniform(0.96, 1.04);
    UartLine line{{}, nominal * 115200 / true_baud};
    for (int i = 0; i < 600; ++i) {
      line.send(random.bits() % 256);
      if (i % 8 == 7) line.hold(true, random.uniform(12, 40));
    }
    // The capture starts in mid-character.
    const auto cut = static_cast<ptrdiff_t>(1 + seed % 7);
    line.trace.edges.erase(line.trace.edges.begin(), line.trace.edges.begin() + cut);
    line.trace.initial = cut % 2 == 0;
    UartDecoder decoder({}, nominal * 115200);
    feed_in_pieces(decoder, line, random, 10000);
    ASSERT_TRUE(decoder.measured_baud()) << seed;
    EXPECT_NEAR(decoder.measured_baud()->baud / true_baud, 1, 0.001) << seed;
    EXPECT_NEAR(decoder.measured_baud()->baud, true_baud, 4 * decoder.measured_baud()->uncertainty) << seed;
    EXPECT_LE(decoder.frame_errors() - decoder.lead_in_errors(), 1U) << seed;
  }
}

TEST(Uart, SmallGapsBetweenCharactersDoNotLowerTheMeasuredBaud) {
  UartLine line{{}, 69.44};
  Random random(1);
  for (int i = 0; i < 200; ++i) {
    line.hold(true, 0.2);
    line.send(random.bits() % 256);
  }
  UartDecoder decoder({}, 69.44 * 115200);
  feed_in_pieces(decoder, line, random, 10000);
  EXPECT_NEAR(decoder.measured_baud()->baud, 115200, 30);
}

TEST(Uart, CountsEachKindOfErrorAndReadsThroughAGlitch) {
  UartLine line{{.parity = Parity::even}};
  line.hold(true, 30);
  line.send('a', true);
  line.send('b', false, false);
  for (const double false_start_bits : {0.1, 0.4}) {
    line.hold(true, 3);
    line.hold(false, false_start_bits);
  }
  line.hold(true, 3);
  line.hold(false, 3.45);
  line.hold(true, 0.1);
  line.hold(false, 6.45);
  line.hold(true, 2);
  UartDecoder decoder(line.settings, 16 * 115200);
  Random random(1);
  const auto bytes = feed_in_pieces(decoder, line, random, 3);
  ASSERT_THAT(values_of(bytes), testing::ElementsAre('a', 'b', 0));
  EXPECT_TRUE(bytes[0].parity_error && !bytes[0].frame_error);
  EXPECT_TRUE(bytes[1].frame_error && !bytes[1].parity_error);
  EXPECT_DOUBLE_EQ(bytes[0].time_s, 30.0 / 115200);
  EXPECT_EQ(decoder.frame_errors(), 3U);
  EXPECT_EQ(decoder.parity_errors(), 1U);
  EXPECT_EQ(decoder.lead_in_errors(), 0U);
  EXPECT_EQ(decoder.glitches(), 2U);
}

TEST(Uart, GivesACharacterCutBeforeItsStopBitOnlyAtTheEnd) {
  UartLine line;
  line.hold(true, 1);
  line.hold(false, 8.8);
  UartDecoder decoder({}, 16 * 115200);
  std::vector<UartByte> bytes;
  decoder.feed(line.trace, line.end(), bytes);
  EXPECT_TRUE(bytes.empty());
  decoder.finish(bytes);
  EXPECT_THAT(values_of(bytes), testing::ElementsAre(0));
  EXPECT_FALSE(decoder.measured_baud());
}

}  // namespace
}  // namespace oxirig
