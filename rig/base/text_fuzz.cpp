// Encodings, and quantities as people type them.
// Seeds: fixtures/stations/virtual.toml
#include "rig/base/encoding.h"
#include "rig/base/text.h"
#include "rig/base/units.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  insist(is_utf8(printable(bytes)));
  insist(safe_file_name(bytes).find('/') == std::string::npos);
  for (const char* unit : {"Hz", "s", "%", ""})
    may_refuse([&] { format_si(parse_in_unit(bytes, unit), unit); });
  insist(is_utf8(decode_text(bytes, "input")));
}
