// Captures of every kind: whatever is accepted must come as well-formed blocks.
// Seeds: drivers/files/seeds/* ../shared/data/captures/*.sr
#include "drivers/files/whole_capture.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const MemoryFile file(bytes);
  may_refuse([&] { insist(read_whole(file.path()).well_formed); });
  insist(read_whole(file.path(),
                    {.sample_rate_hz = 1e6, .channel_count = 1 + bytes.size() % 20, .allow_gaps = true})
             .well_formed);
}
