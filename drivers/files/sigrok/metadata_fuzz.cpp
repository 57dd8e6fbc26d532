// A session's metadata, which the archive's CRC would keep the capture fuzzer from reaching.
// Seeds: drivers/files/seeds/metadata.txt
#include "drivers/files/sigrok/metadata.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const SrMetadata metadata = parse_sr_metadata(bytes, "input");
  insist(metadata.bits.size() == metadata.info.channels.size());
  for (const unsigned bit : metadata.bits) insist(bit < 8 * metadata.unit_bytes);
}
