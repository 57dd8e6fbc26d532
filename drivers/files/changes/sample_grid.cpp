#include "drivers/files/changes/sample_grid.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace oxirig {
namespace {

constexpr size_t kMinEdgesForGrid = 40;

int64_t common_step(std::span<const LevelChange> edges) {
  int64_t step = 0;
  for (const LevelChange& edge : edges) step = std::gcd(step, edge.tick - edges.front().tick);
  return step;
}

/// Rates of analyzers whose period is no round time, in rising order: 12, 24 and 48 MHz and their like.
std::vector<double> rates_with_rounded_times() {
  std::vector<double> rates;
  for (int power = 4; power <= 8; ++power) {
    for (const double digits : {1.2, 1.5, 1.6, 2.4, 3.0, 3.2, 4.0, 4.8, 6.0, 6.4, 7.2, 8.0, 9.6}) {
      rates.push_back(std::round(digits * std::pow(10, power)));
    }
  }
  return rates;
}

bool on_grid(std::span<const LevelChange> edges, double period, double tolerance) {
  return std::all_of(edges.begin(), edges.end(), [&](const LevelChange& edge) {
    return std::abs(std::remainder(static_cast<double>(edge.tick - edges.front().tick), period)) <= tolerance;
  });
}

/// Sampling gives one width as n samples here and n + 1 there, and most widths span several samples. The grid
/// of an exact simulation, such as its clock or bit time, fails one test or the other.
bool looks_sampled(std::span<const LevelChange> edges, double period) {
  struct Widths {
    std::set<int64_t> wide;
    size_t narrow = 0;
    size_t edges = 0;

    void add(int64_t width) {
      ++edges;
      if (width < 3) {
        ++narrow;
      } else {
        wide.insert(width);
      }
    }
    bool show_sampling(int64_t from_width) const {
      return narrow * 10 < edges && std::any_of(wide.lower_bound(from_width), wide.end(),
                                                [&](int64_t width) { return wide.contains(width + 1); });
    }
  };
  std::map<uint32_t, int64_t> last_tick;
  std::map<uint32_t, Widths> by_channel;
  Widths all;
  for (const LevelChange& edge : edges) {
    const auto [last, first] = last_tick.try_emplace(edge.channel, edge.tick);
    if (first) continue;
    const int64_t width = std::llround(static_cast<double>(edge.tick - last->second) / period);
    last->second = edge.tick;
    all.add(width);
    by_channel[edge.channel].add(width);
  }
  // One channel of long pulses shows it too, whatever crosstalk or fast bits the others have.
  constexpr int64_t kLongPulse = 100;
  return all.show_sampling(0) || std::ranges::any_of(by_channel, [](const auto& channel) {
           return channel.second.edges >= kMinEdgesForGrid && channel.second.show_sampling(kLongPulse);
         });
}

}  // namespace

int64_t time_resolution(std::span<const LevelChange> edges) {
  int64_t resolution = 1;
  for (int64_t step = common_step(edges); step > 0 && step % 10 == 0; step /= 10) resolution *= 10;
  return resolution;
}

std::optional<double> infer_sample_rate(std::span<const LevelChange> edges, double tick_hz, bool rounded) {
  const auto step = static_cast<double>(common_step(edges));
  if (edges.size() < kMinEdgesForGrid || step == 0) return std::nullopt;
  const auto resolution = static_cast<double>(time_resolution(edges));
  for (const double rate_hz : rates_with_rounded_times()) {
    const double period = tick_hz / rate_hz;
    if (period < 4 * resolution || period <= step) break;
    // Each of two rounded times is off by up to half the resolution, and a spreadsheet rounds later ones
    // more.
    if (on_grid(edges, period, std::max(1.01 * resolution, rounded ? period / 6 : 0)) &&
        looks_sampled(edges, period))
      return rate_hz;
  }
  return looks_sampled(edges, step) ? std::optional(tick_hz / step) : std::nullopt;
}

}  // namespace oxirig
