// What a scanner types. A serial number that comes out is part of what went in.
#include "rig/line/rules/barcodes.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  for (const char* pattern : {"", "SN[0-9]+"}) {
    try {
      insist(bytes.find(read_barcode(bytes, {.serial_pattern = pattern}).serial) != std::string_view::npos);
    } catch (const InputError&) {
      // The operator is told to scan it again.
    }
  }
}
