// The share of a virtual run that goes on its key, its two signatures and its link.
#include <benchmark/benchmark.h>

#include <ctime>

#include "reports/database/chain.h"
#include "reports/database/open_run.h"
#include "reports/database/rows.h"
#include "reports/json/record_json.h"
#include "rig/base/identity.h"
#include "rig/jobs/board/test_board.h"
#include "rig/testing/testing.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {
namespace {

double cpu_s(const std::function<void()>& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

void signing_share(benchmark::State& state) {
  const test::Scratch scratch;
  const Toolkit toolkit = standard_toolkit();
  const auto job = load_job(toolkit, "light-to-time/production", "virtual");
  const auto database = open_station_database(scratch / "results.db");
  double run_s = 0;
  double signing_s = 0;
  while (state.KeepRunning()) {
    Record record;
    run_s += cpu_s([&] {
      Bench bench = assemble_bench(toolkit.drivers, {job->station, job->board});
      record = test_board(*job, bench, {}, {scratch / "results.db", scratch / "reports"}).record;
    });
    record.signature.reset();
    Record heading{.id = random_id()};
    // An unsigned run would be written as JSON too.
    signing_s -= cpu_s([&] { benchmark::DoNotOptimize(record_to_json(record)); });
    signing_s += cpu_s([&] {
      const SigningKey key = station_key(*database);
      benchmark::DoNotOptimize(run_digest(sign_record(heading, key), ""));
      const std::string digest = run_digest(sign_record(record, key), "");
      database->transaction([&] { settle_run(*database, 1, digest, key); });
    });
  }
  state.counters["run_ms"] = {run_s * 1e3, benchmark::Counter::kAvgIterations};
  state.counters["signing_ms"] = {signing_s * 1e3, benchmark::Counter::kAvgIterations};
  state.counters["added_pct"] = 100 * signing_s / (run_s - signing_s);
}
BENCHMARK(signing_share)->Iterations(100)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace oxirig
