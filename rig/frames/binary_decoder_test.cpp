#include "rig/frames/frames_testing.h"

namespace oxirig::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(BinaryFrames, ReadsEachTypeAndByteOrder) {
  const Protocol protocol = protocol_from(R"([[uart.frame]]
    bytes = "A5 xx*9"
    byte_order = "big"
    fields.a = { byte = 1, size = 2 }
    fields.b = { byte = 1, size = 2, byte_order = "little" }
    fields.c = { byte = 3, size = 3, bits = "0-21", type = "signed" }
    fields.d = { byte = 6, size = 4, type = "float" })");
  EXPECT_THAT(
      decode(protocol, characters(from_hex("A5 01 02 3F FF FE 3F C0 00 00  A5 0 0 0 0 1 7F C0 0 0"))).frames,
      ElementsAre("a=258 b=513 c=-2 d=1.5", "a=0 b=0 c=1 d=-"));
  EXPECT_EQ(protocol.fields[0].modulus, 65536);
}

// The CRCs are the catalogued check values of "123456789".
TEST(BinaryFrames, KnowsTheUsualChecksums) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"kind = 'sum'", "DD"},
      {"kind = 'sum', size = 2, from = 1", "AC 01"},
      {"kind = 'negated-sum'", "23"},
      {"kind = 'xor'", "31"},
      {"kind = 'crc', polynomial = 0x07", "F4"},
      {"kind = 'crc', polynomial = 0x31, reflected = true", "A1"},
      {"kind = 'crc', size = 2, polynomial = 0x1021, initial = 0xFFFF, byte_order = 'big'", "29 B1"},
      {"kind = 'crc', size = 2, polynomial = 0x8005, initial = 0xFFFF, reflected = true", "37 4B"},
      {"kind = 'crc', size = 4, polynomial = 0x04C11DB7, initial = 0xFFFFFFFF, reflected = true, "
       "final_xor = 0xFFFFFFFF",
       "26 39 F4 CB"}};
  for (const auto& [keys, sum] : cases) {
    const std::string good = "123456789" + from_hex(sum);
    const std::string bad = "123456788" + from_hex(sum);
    const Protocol protocol = protocol_from(
        fmt::format("[[uart.frame]]\nbytes = '31 32 xx*{}'\nchecksum = {{ {} }}", good.size() - 2, keys));
    const FrameCounts counts = decode(protocol, characters(fmt::format("{0}{1}{0}", good, bad))).counts;
    EXPECT_EQ(counts.frames, 2) << keys;
    EXPECT_EQ(counts.malformed, 1) << keys;
    EXPECT_EQ(counts.bad_bytes, bad.size()) << keys;
  }
}

TEST(BinaryFrames, FollowsAStatedLengthAndFindsAFrameInsideAFalseOne) {
  const Protocol protocol = protocol_from(R"([[uart.frame]]
    bytes = "7E xx xx ... 0D"
    length = { byte = 1, plus = 3 }
    fields.a = { byte = 2 })");
  const auto decoded =
      decode(protocol, characters(from_hex("7E 01 05 0D  7E 03 06 0D 0D 0D  7E 60  7E 01 07 0D")));
  EXPECT_THAT(decoded.frames, ElementsAre("a=5", "a=6", "a=7"));
  EXPECT_EQ(decoded.counts.bad_bytes, 2);
}

TEST(BinaryFrames, TakesLinesBetweenFramesAndRefusesDamagedCharacters) {
  const Protocol protocol = protocol_from(R"([[uart.frame]]
    bytes = "A5 xx"
    fields.a = { byte = 1 }
    [[uart.line]]
    pattern = "# v{version:text}")");
  auto bytes = characters("\xA5\n# v2\r\n\xA5#\xA5\x01#\xA5\x02");
  bytes[11].parity_error = true;
  const auto decoded = decode(protocol, bytes);
  EXPECT_THAT(decoded.frames, ElementsAre("a=10", "version=0 '2'", "a=35", "a=2"));
  EXPECT_EQ(decoded.counts.malformed, 1);
  EXPECT_EQ(decoded.counts.bad_bytes, 3);
}

TEST(BinaryFrames, SaysWhatIsWrongWithADescription) {
  const auto error = [](const std::string& frame) {
    return input_error([&] { protocol_from("[[uart.frame]]\n" + frame); });
  };
  EXPECT_THAT(error("bytes = '0xA5'"), HasSubstr("b.toml:4: bytes: '0xa5' is not a byte"));
  EXPECT_THAT(error("bytes = 'xx*4'"), HasSubstr("any noise would fit"));
  EXPECT_THAT(error("bytes = 'A5 xx*4000000000'"), HasSubstr("at most 1024"));
  EXPECT_THAT(error("bytes = 'A5 ...'"), HasSubstr("needs both"));
  EXPECT_THAT(error("bytes = 'A5 xx'\nfields.a = { byte = 1, size = 2 }"), HasSubstr("runs past byte 1"));
  EXPECT_THAT(error("bytes = 'A5 xx'\nfields.a = { byte = 1, bits = '4-8' }"), HasSubstr("within 0 to 7"));
  EXPECT_THAT(error("bytes = 'A5 xx'\nfields.a = { byte = 1, frame = 2 }"), HasSubstr("Add 'packet'"));
  EXPECT_THAT(error("bytes = 'A5 xx'\nchecksum = { kind = 'sum', size = 2 }"), HasSubstr("covers nothing"));
}

}  // namespace
}  // namespace oxirig::test
