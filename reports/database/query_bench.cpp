// A look-up by serial number among 100,000 runs, against the same among 1,000.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <ctime>

#include "reports/database/open_run.h"
#include "reports/database/query.h"
#include "reports/database/rows.h"
#include "reports/database/testing/database_testing.h"
#include "reports/json/record_json.h"
#include "rig/base/random.h"

namespace oxirig {
namespace {

void fill(const std::string& file, int runs) {
  const auto database = open_station_database(file);
  database->transaction([&] {
    for (int i = 0; i < runs; ++i) {
      const Record record = test::sample_run(fmt::format("SN{:06}", i), Outcome::pass, i);
      insert_run(*database, record, record_to_json(record), "");
    }
  });
}

/// The CPU time to find a random board, without the cost of opening the file, which would hide a difference.
double look_up_s(Sql& database, int runs, Random& random) {
  constexpr int kLookUps = 500;
  const std::clock_t start = std::clock();
  for (int i = 0; i < kLookUps; ++i) {
    const std::string serial = fmt::format("SN{:06}", random.bits() % static_cast<uint64_t>(runs));
    if (find_runs(database, {.serial = serial}).size() != 1)
      throw std::runtime_error(serial + " was not found");
  }
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / kLookUps;
}

void serial_look_up(benchmark::State& state) {
  const test::Scratch scratch;
  fill(scratch / "small.db", 1'000);
  fill(scratch / "large.db", 100'000);
  const auto small = open_station_database(scratch / "small.db");
  const auto large = open_station_database(scratch / "large.db");
  Random random(1);
  double small_s = 0;
  double large_s = 0;
  while (state.KeepRunning()) {
    small_s += look_up_s(*small, 1'000, random);
    large_s += look_up_s(*large, 100'000, random);
  }
  state.counters["us_with_1000"] = {small_s * 1e6, benchmark::Counter::kAvgIterations};
  state.counters["us_with_100000"] = {large_s * 1e6, benchmark::Counter::kAvgIterations};
  state.counters["ratio"] = large_s / small_s;
}
BENCHMARK(serial_look_up)->Iterations(10)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace oxirig
