#include "drivers/commands/station_lock.h"

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

Station station_in(const test::Scratch& scratch, const std::string& name, const std::string& text) {
  return parse_station(load_document("station", scratch.write(name, text)));
}

TEST(StationLock, NamesTheHolderAndLetsGoWithItsOwner) {
  const test::Scratch scratch;
  const Station station = station_in(scratch, "line-1.toml", "[serial]\nport = 'uart'\n");
  {
    const StationLock lock(station);
    EXPECT_THAT([&] { StationLock{station}; },
                testing::ThrowsMessage<RigError>(
                    testing::HasSubstr("'line-1' is in use: process " + std::to_string(getpid()))));
  }
  EXPECT_NO_THROW(StationLock{station});
}

TEST(StationLock, FollowsTheInstrumentsAndNotTheName) {
  const test::Scratch scratch;
  std::filesystem::create_symlink(scratch.write("uart", ""), scratch / "alias");
  const StationLock lock(station_in(scratch, "a.toml", "name = 'x'\n[serial]\nport = 'uart'\n"));
  EXPECT_THROW(StationLock{station_in(scratch, "b.toml", "[serial]\nport = 'alias'\n")}, RigError);
  EXPECT_NO_THROW(StationLock{station_in(scratch, "c.toml", "name = 'x'\n[serial]\nport = 'other'\n")});
}

TEST(StationLock, LeavesAVirtualStationFree) {
  const test::Scratch scratch;
  const Station station = station_in(scratch, "a.toml", "[bench]\ndriver = 'virtual'\n");
  const StationLock lock(station);
  EXPECT_NO_THROW(StationLock{station});
}

}  // namespace
}  // namespace oxirig
