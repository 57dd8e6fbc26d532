// The edge scan beside the speed of memory, and UART decoding.
#include <benchmark/benchmark.h>

#include <cstring>

#include "rig/base/random.h"
#include "rig/signal/edges.h"
#include "rig/signal/uart.h"

namespace oxirig {
namespace {

constexpr size_t kBenchSamples = 256 << 20;  // far larger than any cache
constexpr size_t kBenchSamplesPerBit = 26;   // 921600 baud at 24 MS/s

/// An LED on bit 0, and on bit 1 a UART that never pauses.
std::vector<uint8_t> bench_samples(size_t count) {
  std::vector<uint8_t> samples(count);
  Random random(1);
  for (size_t bit = 0; (bit + 1) * kBenchSamplesPerBit <= count; ++bit) {
    const unsigned tx = bit % 10 == 0 ? 0 : bit % 10 == 9 ? 1 : random.bits() % 2;
    std::memset(&samples[bit * kBenchSamplesPerBit], static_cast<int>(tx << 1 | (bit / 400 % 2)),
                kBenchSamplesPerBit);
  }
  return samples;
}

/// The C library's fastest pass over the same bytes.
void memory_read(benchmark::State& state) {
  const auto samples = bench_samples(kBenchSamples);
  while (state.KeepRunning()) benchmark::DoNotOptimize(std::memchr(samples.data(), 0xFF, samples.size()));
  state.SetBytesProcessed(state.iterations() * std::ssize(samples));
}

void edge_scan(benchmark::State& state, const std::vector<unsigned>& bits) {
  constexpr size_t kPiece = 256 << 10;
  const auto samples = bench_samples(kBenchSamples);
  EdgeScanner scanner(1, bits);
  LogicBlock block;
  while (state.KeepRunning()) {
    for (size_t at = 0; at < samples.size(); at += kPiece)
      scanner.feed(std::span(samples).subspan(at, kPiece), block);
  }
  state.SetBytesProcessed(state.iterations() * std::ssize(samples));
}

void uart_from_edges(benchmark::State& state) {
  LogicBlock block;
  EdgeScanner(1, {1}).feed(bench_samples(24'000'000), block);
  std::vector<UartByte> bytes;
  while (state.KeepRunning()) {
    bytes.clear();
    UartDecoder({.baud = 921600}, 24e6).feed(block.traces[0], block.end, bytes);
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(bytes));
}

BENCHMARK(memory_read)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(edge_scan, led, {0})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(edge_scan, led_and_saturated_uart, {0, 1})->Unit(benchmark::kMillisecond);
BENCHMARK(uart_from_edges)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace oxirig
