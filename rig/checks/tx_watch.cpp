#include "rig/checks/tx_watch.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace oxirig {
namespace {

/// Other pins that run on for this long show that the board has power.
constexpr double kRunsOnS = 0.1;
constexpr uint64_t kBreaksOfHum = 5;

}  // namespace

TxWatch::TxWatch(const UartSettings& line, const Conditions& conditions)
    : conditions_(conditions),
      trace_(conditions.digital.at("tx")),
      inverted_(line.inverted),
      break_samples_(static_cast<uint64_t>(
          std::min(3 * line.bits_per_character() / line.baud / conditions.sample_s(), 1e18))) {}

bool TxWatch::others_are_low(const LogicBlock& block, uint64_t sample) const {
  return conditions_.digital.size() > 2 && std::ranges::all_of(conditions_.digital, [&](const auto& pin) {
           const Trace& trace = block.traces[pin.second];
           return trace.initial ==
                  ((std::ranges::upper_bound(trace.edges, sample) - trace.edges.begin()) % 2 == 1);
         });
}

void TxWatch::feed(const LogicBlock& block) {
  const Trace& tx = block.traces[trace_];
  last_edge_ = last_edge_.value_or(block.begin);
  active_ = tx.initial == inverted_;
  for (const uint64_t edge : tx.edges) {
    const uint64_t length = edge - *std::exchange(last_edge_, edge);
    if (std::exchange(active_, !active_) && length > break_samples_ &&
        others_are_low(block, edge - length / 2))
      ++common_breaks_;
  }
  for (const auto& [role, place] : conditions_.digital) {
    if (place != trace_ && !block.traces[place].edges.empty())
      last_other_edge_ = std::max(last_other_edge_, block.traces[place].edges.back());
  }
}

void TxWatch::report(uint64_t frames, Findings& findings) const {
  const Reading* banners = findings.measured("unasked_banners");
  if (common_breaks_ >= kBreaksOfHum && frames > 0 && (banners == nullptr || banners->value == 0)) {
    findings.rig_doubts.emplace_back(
        "Again and again every probe reads low at once, TX too, while the board runs on. Check the "
        "analyzer's ground lead.");
  }
  // With a serial port on the same wire, the two vouch for each other.
  const double since_s = static_cast<double>(last_edge_.value_or(0)) * conditions_.sample_s();
  if (!active_ || conditions_.port_latency_s ||
      static_cast<double>(last_other_edge_) * conditions_.sample_s() < since_s + kRunsOnS)
    return;
  findings.rig_doubts.push_back(fmt::format(
      "TX stays at its active level from {:.3f} s, while the other pins run on. Its probe seems to be off, "
      "though a short on the board would look the same. Check the probe, and test again.",
      std::max(0.0, since_s - conditions_.start_s)));
}

}  // namespace oxirig
