// Writing and reading .sr, and reading VCD at two timescales and two lengths.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include "drivers/files/whole_capture.h"
#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

/// Ten seconds at 24 MS/s, with about as many edges as a light-to-time board makes.
test::BlockList busy_capture() {
  LogicBlock block{0, 240'000'000, std::vector<Trace>(4)};
  Random random(1);
  for (size_t pin = 0; pin < 4; ++pin) {
    for (uint64_t at = 0;
         (at += pin == 3 ? 26 * (1 + random.bits() % 18) : 15'000 + random.bits() % 999) < block.end;) {
      block.traces[pin].edges.push_back(at);
    }
  }
  return {{24e6, {"O_R", "O_IR", "P_C", "TX"}}, {block}};
}

int64_t read_to_end(const std::string& path) {
  const auto capture = open_capture(path);
  LogicBlock block;
  uint64_t samples = 0;
  while (capture->next(block)) samples = block.end;
  return static_cast<int64_t>(samples);
}

void sr_write_samples(benchmark::State& state) {
  const test::BlockList capture = busy_capture();
  int64_t samples = 0;
  while (state.KeepRunning()) {
    const test::Scratch scratch;
    test::BlockList source = capture;
    samples += static_cast<int64_t>(write_sr(scratch / "a.sr", source));
  }
  state.SetItemsProcessed(samples);
}

void sr_read_samples(benchmark::State& state) {
  const test::Scratch scratch;
  test::BlockList source = busy_capture();
  write_sr(scratch / "a.sr", source);
  int64_t samples = 0;
  while (state.KeepRunning()) samples += read_to_end(scratch / "a.sr");
  state.SetItemsProcessed(samples);
}

void vcd_read_changes(benchmark::State& state, const char* timescale, int64_t ticks_per_us) {
  std::string text = fmt::format("$timescale {} $end $var wire 1 ! a $end $enddefinitions $end\n", timescale);
  for (int64_t change = 0; change < state.range(); ++change) {
    text += fmt::format("#{}\n{}!\n", change * 10 * ticks_per_us, change % 2);
  }
  const test::Scratch scratch;
  const std::string path = scratch.write("a.vcd", text);
  while (state.KeepRunning()) read_to_end(path);
  state.SetItemsProcessed(state.iterations() * state.range());
}

BENCHMARK(sr_write_samples)->Unit(benchmark::kMillisecond);
BENCHMARK(sr_read_samples)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(vcd_read_changes, us, "1 us", 1)
    ->Arg(400'000)
    ->Arg(4'000'000)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(vcd_read_changes, ps, "1 ps", 1'000'000)
    ->Arg(400'000)
    ->Arg(4'000'000)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace oxirig
