#include "rig/checks/general/pins/pin_edges.h"

#include <algorithm>

namespace oxirig {

PinEdges::PinEdges(const std::vector<std::string>& roles, const Conditions& conditions) {
  for (const std::string& role : roles) {
    if (std::find(roles_.begin(), roles_.end(), role) != roles_.end()) continue;
    roles_.push_back(role);
    places_.push_back(conditions.digital.at(role));
  }
}

uint32_t PinEdges::bit(const std::string& role) const {
  return 1U << (std::find(roles_.begin(), roles_.end(), role) - roles_.begin());
}

uint32_t PinEdges::bits(const std::vector<std::string>& roles) const {
  uint32_t all = 0;
  for (const std::string& role : roles) all |= bit(role);
  return all;
}

std::span<const PinEdge> PinEdges::merge(const LogicBlock& block) {
  const auto earlier = [](const PinEdge& a, const PinEdge& b) {
    return a.index != b.index ? a.index < b.index : !a.rising() && b.rising();
  };
  edges_.clear();
  initial_levels_ = 0;
  for (size_t pin = 0; pin < places_.size(); ++pin) {
    const Trace& trace = block.traces[places_[pin]];
    const uint32_t own = 1U << pin;
    uint32_t level = trace.initial ? own : 0;
    initial_levels_ |= level;
    if (!trace.edges.empty()) moved_ |= own;
    for (const uint64_t index : trace.edges) edges_.push_back({index, own, level ^= own});
    std::inplace_merge(edges_.begin(), edges_.end() - std::ssize(trace.edges), edges_.end(), earlier);
  }
  uint32_t levels = initial_levels_;
  for (PinEdge& edge : edges_) edge.levels = levels ^= edge.bit;
  return edges_;
}

std::optional<Reading> PinEdges::still_pin() const {
  for (const std::string& role : roles_) {
    if ((moved_ & bit(role)) == 0) return Reading::missing("pin '" + role + "' never changes");
  }
  return std::nullopt;
}

Reading mean_microseconds(const RunningMean& samples, const Conditions& conditions,
                          const std::string& if_empty) {
  if (samples.count == 0) return Reading::missing(if_empty);
  // Rounding averages out only if the times do not all round alike.
  const double rounding = kEdgePairSamples / (samples.min == samples.max ? 1 : std::sqrt(samples.count));
  const double timebase = samples.mean * conditions.capture->timebase_ppm * 1e-6 / std::sqrt(3);
  const double sample_us = 1e6 * conditions.sample_s();
  return Reading::of(samples.mean * sample_us,
                     std::hypot(std::max(rounding, samples.standard_error()), timebase) * sample_us);
}

Reading least_microseconds(const Extremes& samples, const Conditions& conditions,
                           const std::string& if_empty) {
  return samples.least(if_empty, 1e6 * conditions.sample_s(), 1e6 * conditions.sample_s() * kEdgePairSamples);
}

Reading greatest_microseconds(const Extremes& samples, const Conditions& conditions,
                              const std::string& if_empty) {
  return samples.greatest(if_empty, 1e6 * conditions.sample_s(),
                          1e6 * conditions.sample_s() * kEdgePairSamples);
}

}  // namespace oxirig
