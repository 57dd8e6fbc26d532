#include "rig/checks/light_to_time/pin_patterns.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace oxirig {
namespace {

constexpr double kTogetherS = 1e-6;

}  // namespace

Catalogue PinPatterns::measurements() {
  return {{"red_pin_active_pct", {"%"}}, {"ir_pin_active_pct", {"%"}}, {"shared_edges_pct", {"%"}},
          {"cycle_range_us", {"µs"}},    {"cycle_wander_us", {"µs"}},  {"cycle_jitter_us", {"µs"}},
          {"cycle_by_light_pct", {"%"}}};
}

void PinPatterns::Scatter::add(double value) {
  if (count++ == 0) first = value;
  sum += value - first;
  squares += (value - first) * (value - first);
}

double PinPatterns::Scatter::variance() const {
  return count > 0 ? std::max(0.0, squares - sum * sum / count) / count : 0;
}

PinPatterns::PinPatterns(const Conditions& conditions)
    : sample_s_(conditions.sample_s()), traces_{conditions.digital.at("red"), conditions.digital.at("ir")} {}

void PinPatterns::feed(const LogicBlock& block) {
  samples_ += static_cast<double>(block.end - block.begin);
  for (size_t colour = 0; colour < 2; ++colour) {
    const Trace& trace = block.traces[traces_.at(colour)];
    uint64_t since = block.begin;
    uint64_t active = 0;
    bool level = trace.initial;
    for (const uint64_t edge : trace.edges) {
      active += std::exchange(level, !level) ? edge - since : 0;
      since = edge;
    }
    active_samples_.at(colour) += static_cast<double>(active + (level ? block.end - since : 0));
    edges_ += static_cast<double>(trace.edges.size());
  }
  const Trace& red = block.traces[traces_[0]];
  const Trace& ir = block.traces[traces_[1]];
  const auto reach = static_cast<uint64_t>(std::min(kTogetherS / sample_s_, 1e15)) + 1;
  size_t next = 0;
  for (size_t i = 0; i < red.edges.size(); ++i) {
    while (next < ir.edges.size() && ir.edges[next] + reach < red.edges[i]) ++next;
    const bool same_way = (red.initial == ir.initial) == (i % 2 == next % 2);
    if (next < ir.edges.size() && ir.edges[next] <= red.edges[i] + reach && same_way) shared_edges_ += 2;
  }
}

void PinPatterns::add(const PulsePair& pair) {
  const std::optional<PulsePair> last = std::exchange(last_pair_, pair);
  if (!last || pair.number != last->number + 1) return last_cycle_s_.reset();
  const double cycle_s = pair.ir_start_s - last->ir_start_s;
  cycles_.add(cycle_s);
  rests_.add(cycle_s - last->ir_s - pair.red_s);
  cycle_extremes_.add(pair.ir_start_s, cycle_s);
  if (const auto before_s = std::exchange(last_cycle_s_, cycle_s)) cycle_steps_.add(cycle_s - *before_s);
}

void PinPatterns::report(Findings& findings) const {
  const Reading none = Reading::missing("the LEDs do not pulse by turns");
  const auto share = [&](double part, double whole) {
    return whole > 0 ? Reading::of(100 * part / whole) : none;
  };
  findings.add("red_pin_active_pct", share(active_samples_[0], samples_));
  findings.add("ir_pin_active_pct", share(active_samples_[1], samples_));
  findings.add("shared_edges_pct", share(shared_edges_, edges_));
  const auto timed = [&](double seconds) {
    return cycle_steps_.count > 0 ? Reading::of(1e6 * seconds) : none;
  };
  // What changes from one cycle to the next is jitter, and the rest is wander.
  const double jitter = std::min(cycle_steps_.variance() / 2, cycles_.variance());
  findings.add("cycle_range_us", timed(cycle_extremes_.greatest("").value - cycle_extremes_.least("").value));
  findings.add("cycle_wander_us", timed(std::sqrt(cycles_.variance() - jitter)));
  findings.add("cycle_jitter_us", timed(std::sqrt(jitter)));
  findings.add("cycle_by_light_pct",
               share(std::max(0.0, cycles_.variance() - rests_.variance()), cycles_.variance()));
}

}  // namespace oxirig
