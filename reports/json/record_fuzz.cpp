// Stored records: one that is accepted can be written, and then reads back the same.
// Seeds: reports/json/seeds/*
#include "reports/json/record_json.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const std::string written = record_to_json(record_from_json(bytes, "input"));
  insist(record_to_json(record_from_json(written, "written")) == written);
}
