#include "rig/station/examine_bus.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/checks/board_sources.h"
#include "rig/links/sensors/sensor_source.h"

namespace oxirig {
namespace {

struct BusSighting {
  bool undersampled = false;
  uint64_t exchanges = 0;
  uint64_t samples = 0;
  double refusals = 0;
  double clock_hz = 0;
};

BusSighting watch_bus(const Board& board, const Sighting& sighting) {
  BoardSources sources(board, sighting.conditions);
  const auto* bus = sources.named().find<SensorSource>(kBusSource);
  if (bus == nullptr) return {};
  BusSighting seen;
  double timed = 0;
  for (const LogicBlock& block : sighting.blocks) {
    sources.feed_logic(block);
    for (const BusTiming& timing : bus->timings())
      seen.clock_hz += (timing.clock_hz - seen.clock_hz) / ++timed;
    for (const SensorEvent& event : bus->events())
      seen.refusals += event.kind == SensorEvent::Kind::unacknowledged ? event.count : 0;
  }
  seen.undersampled = bus->undersampled();
  seen.exchanges = bus->exchanges();
  seen.samples = bus->counts().frames;
  return seen;
}

}  // namespace

std::optional<DoctorNote> too_slow_for_bus(const Board& board, const Sighting& sighting) {
  if (!board.sensor || !watch_bus(board, sighting).undersampled) return std::nullopt;
  return DoctorNote{
      "bus", Health::problem,
      fmt::format("the analyzer is too slow for it at {}. Sample at four times the bus's clock or more.",
                  format_si(sighting.conditions.capture->sample_rate_hz, "Hz"))};
}

uint64_t samples_on_bus(const Board& board, const Sighting& sighting) {
  const BusSighting seen = watch_bus(board, sighting);
  return seen.undersampled ? 0 : seen.samples;
}

DoctorNote describe_bus(const Board& board, const Sighting& sighting) {
  const Sensor& sensor = *board.sensor;
  const BusSighting seen = watch_bus(board, sighting);
  const char* bus = sensor.on_spi ? "SPI" : "I2C";
  if (seen.exchanges == 0 && seen.refusals > 0)
    return {
        "bus", Health::problem,
        fmt::format(
            "nothing acknowledges 0x{:02X}. Check the sensor and its supplies, or try a known good board.",
            sensor.address)};
  if (seen.exchanges == 0)
    return {"bus", Health::problem,
            fmt::format("no {} traffic with the {}. Check the probes. If the firmware is slow to start, "
                        "raise 'startup' in the board file.",
                        bus, sensor.chip)};
  const double seconds = static_cast<double>(sighting.blocks.back().end) * sighting.conditions.sample_s();
  return {"bus", seen.samples > 0 ? Health::ok : Health::problem,
          fmt::format("{} at {:.0f} kHz, with {:.0f} samples a second from the {}.", bus, seen.clock_hz / 1e3,
                      static_cast<double>(seen.samples) / seconds, sensor.chip)};
}

}  // namespace oxirig
