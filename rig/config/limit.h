// What a plan allows a measurement to be.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "rig/config/board.h"

namespace oxirig {

/// What a measurement across the points of a sweep is worked out from.
struct SweepInputs {
  std::vector<std::string> measurements;  ///< of each point
  std::string key;                        ///< that the step must sweep; empty where any will do
  size_t least_points = 2;
};

/// What a check can measure, which is what a plan may set limits on.
struct MeasurementInfo {
  std::string unit;
  bool has_expected = false;  ///< the stimulus implies a value, which a limit can follow
  double per_sample_s = 0;    ///< units in one second of timing error; 0 where analyzer samples do not matter
  std::optional<SweepInputs> across;
};
using Catalogue = std::map<std::string, MeasurementInfo>;

/// An amount in the measurement's unit, or a fraction of the value that it applies to.
struct Allowance {
  double amount = 0;
  bool relative = false;

  double of(double value) const { return relative ? amount * std::abs(value) : amount; }
};

struct Limit {
  std::optional<double> min;
  std::optional<double> max;
  std::optional<double> nominal;
  bool follows_stimulus = false;
  std::optional<Allowance> tolerance;
  std::optional<double> marginal_min;
  std::optional<double> marginal_max;
  std::optional<Allowance> marginal_tolerance;
  std::optional<Allowance> grace;  ///< makes the limits marginal ones, with hard ones this far beyond
  double plus_samples = 0;         ///< analyzer samples added to each side
  std::optional<Allowance> drift;  ///< how far it may move from a baseline
  /// Whether it follows from how boards are made, and not from their specification; empty where the plan does
  /// not say.
  std::optional<bool> of_process;
};
using Limits = std::map<std::string, Limit>;

/// A limit as numbers, for one stimulus and one analyzer.
struct Bounds {
  std::optional<double> low;
  std::optional<double> high;
  std::optional<double> marginal_low;
  std::optional<double> marginal_high;
};

/// `one_sample` is an analyzer sample in the measurement's unit. Nothing comes back for a limit that follows
/// a stimulus whose value is not known.
std::optional<Bounds> resolve_limit(const Limit& limit, std::optional<double> expected, double one_sample);

/// Whether `oxirig limits` may move it. Unless the plan says, that holds for count windows alone.
bool belongs_to_process(const std::string& name, const Limit& limit);

/// Lays a `limits` table over `limits`; `NAME = false` takes one away. One that is marked `if_measured` is
/// left out where the board has no such measurement.
void parse_limits(const Setting& table, const Catalogue& catalogue, const Board& board, Limits& limits);

}  // namespace oxirig
