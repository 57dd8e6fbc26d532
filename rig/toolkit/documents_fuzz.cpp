// Board, plan and station files. No instrument is made or opened.
// Seeds: fixtures/boards/*.toml fixtures/stations/*.toml testcases/light-to-time/*.toml
#include "rig/checks/analysis.h"
#include "rig/config/slots.h"
#include "rig/testing/fuzzing.h"
#include "rig/toolkit/toolkit.h"

void oxirig::test::fuzz(std::string_view bytes) {
  static const Toolkit toolkit = standard_toolkit();
  static const auto job = load_job(toolkit, "light-to-time/production", "virtual");
  // Beside a shipped plan, so that the `extends` of a seed is found.
  const std::string path = job->plan.document.sources[0].path + ".fuzz";
  const Document document = parse_document("plan", bytes, path);
  may_refuse([&] { read_checks(parse_board(document), toolkit.checks); });
  may_refuse([&] { station_slots(parse_station(document)); });
  const auto no_recording = [](const Setting& setting) -> std::shared_ptr<const Recording> {
    setting.refuse("none");
  };
  insist(!parse_plan(document, job->board, catalogue_of(job->checks), no_recording).steps.empty());
}
