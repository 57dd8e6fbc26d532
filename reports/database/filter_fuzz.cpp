// The words that select runs, on the command line and in a URL.
#include "reports/database/filter_text.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  for (const char* key : {"serial", "outcome", "since", "until", "simulated", "limit"}) {
    may_refuse([&] { parse_filter({{key, std::string(bytes)}}, "--"); });
  }
}
