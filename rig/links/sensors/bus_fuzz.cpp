// Any edges at all on a sensor's bus, as from floating probes.
#include "rig/links/sensors/sensor_source.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  if (bytes.empty()) return;
  const bool on_spi = bytes[0] % 3 == 0;
  const Sensor sensor{.chip = on_spi              ? "afe4490"
                              : bytes[0] % 3 == 1 ? "max30100"
                                                  : "max30102",
                      .on_spi = on_spi};
  const auto source = make_sensor_source(
      sensor, {{"scl", 0}, {"sda", 1}, {"sclk", 0}, {"mosi", 1}, {"miso", 2}, {"cs", 3}, {"adc_rdy", 4}},
      24e6, {});
  LogicBlock block{.traces = std::vector<Trace>(5)};
  uint64_t samples = 0;
  for (const char change : bytes.substr(1)) {
    const auto bits = static_cast<uint8_t>(change);
    block.begin = block.end;
    block.end += uint64_t{3} << (bits >> 4);
    for (Trace& trace : block.traces) trace = {trace.final_level()};
    block.traces[bits % 16 % 5].edges.push_back(block.begin + 1);
    samples += source->feed_logic(block).size();
    for (const SensorEvent& event : source->events()) insist(event.count > 0);
  }
  insist(samples == source->counts().frames);
}
