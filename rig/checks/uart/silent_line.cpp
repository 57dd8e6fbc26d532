#include "rig/checks/uart/silent_line.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace oxirig {

void SilentLine::end_run(uint64_t sample) {
  const uint64_t length = sample - *since_;
  since_ = sample;
  high_ = !high_;
  if (runs_++ == 0) return;
  uint64_t& longest = longest_.at(high_ ? 0 : 1);
  longest = std::max(longest, length);
  const auto samples = static_cast<double>(length);
  double& bit = bit_samples_.at(high_ ? 0 : 1);
  double& bits = single_bits_.at(high_ ? 0 : 1);
  if (samples < 0.6 * bit) bits = 0;
  if (bits == 0 || samples < 1.5 * bit) bit += (samples - bit) / ++bits;
}

void SilentLine::feed(const LogicBlock& block, size_t place) {
  if (!since_) {
    since_ = block.begin;
    high_ = block.traces[place].initial;
  }
  for (const uint64_t edge : block.traces[place].edges) end_run(edge);
}

std::optional<std::string> SilentLine::what_is_wrong(const UartSettings& line, double sample_s) const {
  constexpr double kEnoughBits = 50;
  if (since_ && runs_ == 0 && high_ == line.inverted) return std::string(kLineStaysLow);
  if (std::ranges::min(single_bits_) < kEnoughBits) return std::nullopt;
  const double bit_samples = (bit_samples_[0] + bit_samples_[1]) / 2;
  const auto active = static_cast<double>(longest_.at(line.inverted ? 1 : 0));
  const auto idle = static_cast<double>(longest_.at(line.inverted ? 0 : 1));
  if (active > 12 * bit_samples && idle < 12 * bit_samples) return std::string(kLineInverted);
  if (std::abs(bit_samples_[0] - bit_samples_[1]) > 0.4 * bit_samples) return std::string(kLineLopsided);
  const double baud = 1 / (bit_samples * sample_s);
  if (std::abs(baud / line.baud - 1) < 0.04) return std::string(kLineMisframed);
  return fmt::format("{} {:.0f} baud", kLineOffRate, 100 * std::round(baud / 100));
}

}  // namespace oxirig
