#include "rig/testing/testing.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {
namespace {

std::vector<Document> documented_station_files() {
  const std::string page = test::slurp(test::source_folder() / "docs" / "real-station.md");
  const std::string fence = "```toml\n";
  std::vector<Document> documents;
  for (size_t at = page.find(fence); at != std::string::npos; at = page.find(fence, at)) {
    at += fence.size();
    documents.push_back(parse_document("station", page.substr(at, page.find("```", at) - at), "line-1.toml"));
  }
  return documents;
}

/// The first is a whole station, and each of the others replaces some of its tables.
TEST(DocumentedStations, FitTheProductionPlan) {
  const Toolkit toolkit = standard_toolkit();
  const auto job = load_job(toolkit, "light-to-time/production", "virtual");
  const std::vector<Document> documents = documented_station_files();
  std::vector<std::string> stimuli;
  for (const Document& part : documents) {
    Document whole = documents.front();
    for (const Setting& table : part.root.entries())
      whole.root = whole.root.without({table.key()}).with(table.key(), table);
    job->station = parse_station(whole);
    const Bench bench = assemble_bench(toolkit.drivers, {.station = job->station, .board = job->board});
    check_plan_fits(*job, bench, {});
    EXPECT_FALSE(bench.simulated);
    EXPECT_EQ(bench.channels.size(), 4);
    stimuli.push_back(bench.stimulus->capabilities().name);
  }
  EXPECT_THAT(stimuli,
              ::testing::IsSupersetOf({"the phantom", "the ProSim 8", "the AFG3000", "the FingerSim"}));
}

}  // namespace
}  // namespace oxirig
