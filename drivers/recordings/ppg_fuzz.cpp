// Logged waveforms: their columns, time stamps and usable parts.
// Seeds: drivers/recordings/seeds/* ../shared/data/ppg/*_100hz_*
// Longest input: 2500
#include "drivers/recordings/ppg_file.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const MemoryFile file(bytes);
  may_refuse([&] { insist(read_ppg_file(file.path(), {}).rate_hz > 0); });
  read_ppg_file(file.path(), {.red = "1", .ir = "2", .rate_hz = 25});
}
