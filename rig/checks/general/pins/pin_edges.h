// The edges of several pins as one stream in order of time, and what the sampling does to a measured time.
#pragma once

#include "rig/checks/check.h"
#include "rig/checks/general/common/running_mean.h"
#include "rig/checks/tally.h"

namespace oxirig {

struct PinEdge {
  uint64_t index = 0;
  uint32_t bit = 0;     ///< of the pin that changed
  uint32_t levels = 0;  ///< of all the pins, just after it

  bool rising() const { return (levels & bit) != 0; }
};

class PinEdges {
 public:
  /// A role may be listed more than once.
  PinEdges(const std::vector<std::string>& roles, const Conditions& conditions);

  uint32_t bit(const std::string& role) const;
  uint32_t bits(const std::vector<std::string>& roles) const;
  /// Within one sample, falls come before rises. The edges last until the next call.
  std::span<const PinEdge> merge(const LogicBlock& block);
  /// At the start of the last block.
  uint32_t initial_levels() const { return initial_levels_; }
  /// Nothing can be said of the timing between pins while one of them has never moved.
  std::optional<Reading> still_pin() const;

 private:
  std::vector<std::string> roles_;
  std::vector<size_t> places_;
  std::vector<PinEdge> edges_;
  uint32_t initial_levels_ = 0;
  uint32_t moved_ = 0;
};

/// The standard uncertainty of one time between two edges, in samples.
inline constexpr double kEdgePairSamples = 0.408;

/// The mean of times that are counted in samples.
Reading mean_microseconds(const RunningMean& samples, const Conditions& conditions,
                          const std::string& if_empty);
Reading least_microseconds(const Extremes& samples, const Conditions& conditions,
                           const std::string& if_empty);
Reading greatest_microseconds(const Extremes& samples, const Conditions& conditions,
                              const std::string& if_empty);

}  // namespace oxirig
