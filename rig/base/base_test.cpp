#include "rig/base/encoding.h"
#include "rig/base/errors.h"
#include "rig/base/files.h"
#include "rig/base/identity.h"
#include "rig/base/iso_time.h"
#include "rig/base/text.h"
#include "rig/base/units.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using namespace std::string_literals;
using test::input_error;
using testing::HasSubstr;

TEST(Units, ConvertBetweenMultiples) {
  EXPECT_EQ(convert(parse_quantity("24 MHz"), "Hz"), 24e6);
  EXPECT_EQ(convert(parse_quantity("4.1 MHz"), "Hz"), 4100000);
  EXPECT_EQ(convert(parse_quantity("24mhz"), "Hz"), 24e6);
  EXPECT_EQ(convert(parse_quantity("0.15 ms"), "µs"), 150);
  EXPECT_EQ(convert(parse_quantity("2 min"), "s"), 120);
  EXPECT_EQ(convert(parse_quantity("500 ppm"), "%"), 0.05);
  EXPECT_EQ(convert(parse_quantity("1e3 mA"), "A"), 1);
  EXPECT_EQ(parse_in_unit("24M", "Hz"), 24e6);
  EXPECT_EQ(format_si(1.5e-4, "s"), "150 µs");
}

TEST(Units, RefuseAnotherKindOfQuantity) {
  EXPECT_FALSE(convert(parse_quantity("2 s"), "Hz"));
  EXPECT_FALSE(convert(parse_quantity("2"), "s"));
  EXPECT_THAT(input_error([] { parse_quantity("fast"); }), HasSubstr("does not start with a number"));
}

TEST(Units, TakeADecimalCommaOnlyWhereItIsClear) {
  EXPECT_EQ(parse_quantity("0,125 %").value, 0.125);
  EXPECT_EQ(parse_quantity("762,95 Hz").value, 762.95);
  EXPECT_THAT(input_error([] { parse_quantity("41,500"); }), HasSubstr("thousands or decimals"));
}

TEST(Encoding, GivesTheSameTextForEveryWayOfSaving) {
  for (const std::string& bytes : {"5 \xC2\xB5s\nab\n"s,
                                   "\xEF\xBB\xBF"
                                   "5 \xC2\xB5s\r\nab\r\n"s,
                                   "5 \xB5s\r\r\nab\r"s,
                                   "\xFF\xFE"
                                   "5\0 \0\xB5\0s\0\n\0a\0b\0\n\0"s,
                                   "\0"
                                   "5\0 \0\xB5\0s\0\n\0a\0b\0\n"s}) {
    EXPECT_EQ(decode_text(bytes, "f"), "5 µs\nab\n");
  }
  EXPECT_THAT(input_error([] { decode_text("PK\3\4\0\0\1\2\3\4\5\6"s, "f.zip"); }),
              HasSubstr("f.zip: this is a binary file"));
}

TEST(Text, SuggestsOnlyLikelySlips) {
  const std::vector<std::string> names = {"sample_rate_hz", "tolerance", "min", "max"};
  EXPECT_EQ(nearest_name("tolernace", names), "tolerance");
  EXPECT_EQ(nearest_name("sample_rate", names), "sample_rate_hz");
  EXPECT_FALSE(nearest_name("colour", names));
  EXPECT_THAT(suggest("colour", names), HasSubstr("Choose from"));
}

TEST(Text, MakesUsersTextHarmless) {
  EXPECT_EQ(printable("a\x1B[2J\xFFµ"), "a\\x1B[2J\\xFFµ");
  EXPECT_EQ(safe_file_name("-a/../b c"), "_a_.__b_c");
  EXPECT_EQ(safe_file_name(""), "_");
}

TEST(Files, NeverOverwriteOrLeaveHalfAFile) {
  const test::Scratch scratch;
  write_file(scratch / "a", "first");
  EXPECT_THROW(write_file(scratch / "a", "second"), RigError);
  const auto fail_half_way = [](const std::filesystem::path& temporary) {
    write_file(temporary, "half");
    throw RigError("the disk is full");
  };
  EXPECT_THROW(write_atomically(scratch / "b", fail_half_way), RigError);
  EXPECT_EQ(test::slurp(scratch / "a"), "first");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
  EXPECT_NE(make_new_folder(scratch.path(), "run"), make_new_folder(scratch.path(), "run"));
}

TEST(Files, RefuseWhatIsTooLongOrMissing) {
  const test::Scratch scratch;
  EXPECT_THAT(input_error([&] { read_file(scratch.write("long", std::string(3000, 'x')), 2048); }),
              HasSubstr("limit of 2 KiB"));
  EXPECT_THAT(input_error([] { find_config_file("station", "virtaul"); }),
              HasSubstr("Did you mean 'virtual'?"));
}

TEST(Identity, HashesAndTimesAreTheStandardOnes) {
  EXPECT_EQ(sha256("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_EQ(utc_text(std::chrono::system_clock::time_point(std::chrono::milliseconds(951782400250))),
            "2000-02-29T00:00:00.250Z");
}

TEST(IsoTime, ReadsEachFormAndRefusesWhatIsNoTime) {
  const auto seconds = [](const char* text) {
    return parse_iso_8601(text).value().whole.time_since_epoch().count();
  };
  EXPECT_EQ(seconds("2026-03-01"), 1772323200);
  EXPECT_EQ(seconds("2026-03-01 14:05"), 1772323200 + 14 * 3600 + 300);
  EXPECT_EQ(seconds("2026-03-01T14:05:09+01:00"), 1772323200 + 13 * 3600 + 309);
  EXPECT_DOUBLE_EQ(parse_iso_8601("2026-03-01T14:05:09,000041667Z").value().fraction_s, 41.667e-6);
  for (const char* text : {"", "2026-02-30", "2026-03-01T25:00", "2026-03-01T14:05:09 or so", "01.03.2026"})
    EXPECT_FALSE(parse_iso_8601(text)) << text;
}

}  // namespace
}  // namespace oxirig
