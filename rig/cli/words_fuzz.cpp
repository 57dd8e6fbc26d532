// The small languages of options and keys: a shard, a fixed-point format, an AVR's pin and a channel's name.
#include "fixtures/emulation/avr/avr_chip.h"
#include "rig/calibration/fixed_point.h"
#include "rig/cli/captures/capture_arguments.h"
#include "rig/regression/shard.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  may_refuse([&] {
    std::vector<Step> steps = {{.name = "a"}, {.name = "b"}, {.name = "c"}};
    keep_shard(steps, bytes);
    insist(!steps.empty());
  });
  may_refuse([&] { parse_fixed_format(parse_fixed_format(bytes).name()); });
  parse_avr_pin(bytes);
  const std::vector<std::string> channels = {"D0", "Channel 1", "tb.dut.tx", std::string(take_part(bytes))};
  insist(find_channel(channels, std::string(bytes), "input") < channels.size());
}
