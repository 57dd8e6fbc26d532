// What `verify` costs for each run among 100,000, against the same among 1,000.
#include <benchmark/benchmark.h>

#include <ctime>

#include "reports/audit/verify.h"
#include "reports/database/chain.h"
#include "reports/database/open_run.h"
#include "reports/database/rows.h"
#include "reports/database/testing/database_testing.h"

namespace oxirig {
namespace {

/// The records are small, so that their cost hides nothing that grows with the database.
double verify_s_per_run(const test::Scratch& scratch, int runs) {
  const auto database = open_station_database(scratch / std::to_string(runs));
  const SigningKey key(scratch / "key");
  database->transaction([&] {
    for (int i = 0; i < runs; ++i) {
      Record record = test::sample_run("SN" + std::to_string(i), Outcome::pass, i);
      const std::string json = sign_record(record, key);
      settle_run(*database, *insert_run(*database, record, json, ""), run_digest(json, ""), key);
    }
  });
  const std::clock_t start = std::clock();
  if (verify_database(*database, {}).intact != static_cast<size_t>(runs))
    throw std::runtime_error("a run did not verify");
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / runs;
}

void verify_growth(benchmark::State& state) {
  while (state.KeepRunning()) {
    const test::Scratch scratch;
    const double small_s = verify_s_per_run(scratch, 1'000);
    const double large_s = verify_s_per_run(scratch, 100'000);
    state.counters["us_with_1000"] = small_s * 1e6;
    state.counters["us_with_100000"] = large_s * 1e6;
    state.counters["ratio"] = large_s / small_s;
  }
}
BENCHMARK(verify_growth)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace oxirig
