#include "rig/checks/edge_rate.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/text.h"

namespace oxirig {

EdgeRateGuard::EdgeRateGuard(std::string role, size_t place, const CaptureInfo& capture, double baud)
    : role_(std::move(role)),
      channel_(capture.channels.at(place)),
      place_(place),
      sample_rate_hz_(capture.sample_rate_hz),
      // A board that sends at twice its baud rate is at fault itself.
      max_per_second_(std::max(kMaxEdgesPerSecond, 2 * baud)) {}

void EdgeRateGuard::feed(const LogicBlock& block) {
  const std::vector<uint64_t>& edges = block.traces[place_].edges;
  if (edges.empty()) return;
  if (edges_ == 0) first_edge_ = edges.front();
  edges_ += edges.size();
  if (edges_ < kEdgesPerRateCheck) return;
  const double per_second =
      static_cast<double>(edges_) * sample_rate_hz_ / static_cast<double>(edges.back() - first_edge_);
  edges_ = 0;
  if (per_second <= max_per_second_) return;
  throw FloatingPin(
      fmt::format("pin '{}' (channel {}) changes {:.0f} times a second at {:.3f} s, past the limit of "
                  "{:.0f}. It is floating, or "
                  "is another signal. Check that probe, its ground, and which channel the pin is on.",
                  role_, printable(channel_), per_second, static_cast<double>(first_edge_) / sample_rate_hz_,
                  max_per_second_));
}

}  // namespace oxirig
