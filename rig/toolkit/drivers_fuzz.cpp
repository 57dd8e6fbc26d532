// Each driver's table in a station file, and after a zero byte a file of levels. Nothing is opened.
// Seeds: rig/toolkit/seeds/* fixtures/stations/virtual.toml fixtures/stations/virtual-line.toml
#include "drivers/stimulus/levels.h"
#include "rig/config/slots.h"
#include "rig/testing/fuzzing.h"
#include "rig/toolkit/toolkit.h"

void oxirig::test::fuzz(std::string_view bytes) {
  static const Toolkit toolkit = [] {
    Toolkit standard = standard_toolkit();
    // Making an emulated bench compiles a design or starts a process.
    std::erase_if(standard.drivers.benches, [](const auto& bench) { return bench.first != "virtual"; });
    return standard;
  }();
  static const Board board = parse_board(load_document("board", "light-to-time"));
  const std::string_view station = take_part(bytes);
  if (!bytes.empty())
    may_refuse([&] { read_levelling(MemoryFile(bytes).path(), "phantom", {"%", 40, {2, 95}}).age_s(); });
  for (const SlotWiring& slot :
       station_slots(parse_station(parse_document("station", station, "/nowhere/s.toml"))))
    insist(assemble_bench(toolkit.drivers, {slot.station, board}).clock != nullptr);
}
