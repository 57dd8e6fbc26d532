#include "rig/config/line.h"
#include "rig/config/slots.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

constexpr const char* kCommonInstruments = R"([analyzer]
driver = "sigrok"
[stimulus]
driver = "phantom"
[serial]
latency = "20 ms"
[[slot]]
name = "A"
serial.port = "/dev/a"
)";

Station station_from(const std::string& text) {
  return parse_station(parse_document("station", text, "s.toml"));
}
std::string station_refusal(const std::string& text) {
  return test::input_error([&] { station_from(text); });
}

TEST(StationSlots, ShareWhatTheyDoNotHaveThemselves) {
  const Station station =
      station_from(std::string(kCommonInstruments) +
                   "[[slot]]\nname = 'B'\nserial.port = '/dev/b'\nstimulus.port = '/dev/p'\n");
  const SlotWiring b = find_slot(station, "b");
  EXPECT_TRUE(b.shares_analyzer);
  EXPECT_FALSE(b.shares_stimulus);
  EXPECT_FALSE(find_slot(station, "A").shares_stimulus);
  EXPECT_EQ(b.station.serial->text_or("port", ""), "/dev/b");
  EXPECT_EQ(b.station.serial->text_or("latency", ""), "20 ms");
  EXPECT_EQ(b.station.stimulus->text_or("driver", ""), "phantom");
  EXPECT_THAT(test::input_error([&] { find_slot(station, ""); }), HasSubstr("Choose one with --slot"));
}

TEST(StationSlots, RefuseWiringThatWouldJudgeTheWrongBoard) {
  const std::string second = std::string(kCommonInstruments) + "[[slot]]\n";
  EXPECT_THAT(station_refusal(second + "name = 'B'\nserial.port = '/dev/a'"),
              HasSubstr("s.toml:12: port: slots 'A' and 'B'"));
  EXPECT_THAT(station_refusal(second + "name = 'B'"), HasSubstr("cannot share the station's [serial]"));
  EXPECT_THAT(station_refusal(second + "name = 'a'\nserial = false"), HasSubstr("already a slot 'A'"));
}

TEST(LineTable, KeepsPasswordsOutOfRecords) {
  const std::string line = "[bench]\n[line]\nserver = ";
  EXPECT_THAT(station_refusal(line + "'postgresql://me:secret@db.example/line'"), HasSubstr("no password"));
  EXPECT_EQ(line_settings(station_from(line + "'postgresql://me@db.example:5433/line'")).server,
            "postgresql://me@db.example:5433/line");
}

}  // namespace
}  // namespace oxirig
