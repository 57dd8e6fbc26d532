#include "rig/signal/glitches.h"

#include <algorithm>
#include <utility>

namespace oxirig {
namespace {

/// A run of this many times the widest glitch is surely the board's own.
constexpr uint64_t kLongRun = 3;
constexpr uint64_t kRunsToKnowAClock = 64;

}  // namespace

GlitchFilter::GlitchFilter(const std::vector<GlitchRule>& rules) {
  for (const GlitchRule& rule : rules) {
    pins_.push_back({.rule = rule, .filtered = rule.when == GlitchRule::When::always});
    held_samples_ = std::max(held_samples_, rule.longest_burst + rule.widest + 1);
  }
}

void GlitchFilter::learn(Pin& pin, const Trace& trace) {
  const bool of_a_clock = pin.rule.when == GlitchRule::When::is_slow;
  bool level = trace.initial;
  for (const uint64_t edge : trace.edges) {
    if (pin.filtered || (of_a_clock && pin.runs >= kRunsToKnowAClock)) return;
    if (const auto last = std::exchange(pin.last_seen, edge)) {
      ++pin.runs;
      pin.long_runs.at(level ? 1 : 0) += edge - *last >= kLongRun * pin.rule.widest ? 1 : 0;
    }
    level = !level;
    pin.filtered = of_a_clock ? pin.runs == kRunsToKnowAClock &&
                                    4 * (pin.long_runs[0] + pin.long_runs[1]) >= 3 * pin.runs
                              : pin.long_runs[0] > 0 && pin.long_runs[1] > 0;
  }
}

/// Deals with each burst that begins before `end`, and returns how many edges that took.
size_t GlitchFilter::filter(Pin& pin, const std::vector<uint64_t>& edges, uint64_t end,
                            std::vector<uint64_t>& kept) {
  const GlitchRule& rule = pin.rule;
  size_t first = 0;
  while (first < edges.size() && edges[first] < end) {
    size_t last = first;
    uint64_t widest = 0;
    while (last + 1 < edges.size() && edges[last + 1] - edges[last] <= rule.widest &&
           edges[last] - edges[first] <= rule.longest_burst) {
      widest = std::max(widest, edges[last + 1] - edges[last]);
      ++last;
    }
    const uint64_t length = edges[last] - edges[first];
    const bool too_long =
        length > rule.longest_burst || (pin.passing && edges[first] - *pin.passing <= rule.widest);
    if (last == first || too_long) {
      if (too_long) pin.passing = edges[first];
      kept.push_back(edges[first++]);
      continue;
    }
    if (pin.counts.bursts++ == 0) pin.counts.first = edges[first];
    pin.counts.widest = std::max(pin.counts.widest, widest);
    if ((last - first) % 2 == 0) {
      kept.push_back(edges[first]);
      pin.counts.longest_ringing = std::max(pin.counts.longest_ringing, length);
    }
    first = last + 1;
  }
  return first;
}

LogicBlock& GlitchFilter::feed(const LogicBlock& block) {
  if (held_.empty()) {
    held_.resize(block.traces.size());
    clean_ = {.end = block.begin};
    for (const Trace& trace : block.traces) clean_.traces.push_back({.initial = trace.initial});
  }
  clean_.begin = clean_.end;
  clean_.end = std::max(clean_.begin, block.end - std::min(block.end, held_samples_));
  clean_.analog = block.analog;
  for (Pin& pin : pins_) {
    if (pin.rule.when == GlitchRule::When::as_the_first) {
      pin.filtered = pins_.front().filtered;
    } else {
      learn(pin, block.traces[pin.rule.trace]);
    }
  }
  for (size_t place = 0; place < held_.size(); ++place) {
    std::vector<uint64_t>& edges = held_[place];
    edges.insert(edges.end(), block.traces[place].edges.begin(), block.traces[place].edges.end());
    Trace& trace = clean_.traces[place];
    trace.initial = trace.final_level();
    trace.edges.clear();
    const auto pin =
        std::ranges::find_if(pins_, [&](const Pin& one) { return one.rule.trace == place && one.filtered; });
    auto done = std::ranges::lower_bound(edges, clean_.end);
    if (pin != pins_.end()) {
      done = edges.begin() + static_cast<ptrdiff_t>(filter(*pin, edges, clean_.end, trace.edges));
    } else {
      trace.edges.assign(edges.begin(), done);
    }
    edges.erase(edges.begin(), done);
  }
  return clean_;
}

}  // namespace oxirig
