// Trying a plan on many virtual boards, good and faulty, to see what it would get wrong.
#pragma once

#include "rig/toolkit/toolkit.h"

namespace oxirig {

/// What became of one virtual board.
struct Trial {
  uint64_t seed = 0;
  Outcome outcome = Outcome::error;
  bool marginal = false;
  double board_seconds = 0;
  Cause cause;  ///< the first of its diagnosis
};

struct FaultTrials {
  Fault fault;
  std::vector<Trial> trials;

  /// A faulty board passed, or a fault of the rig ended as anything but an error.
  const Trial* escape() const;
  /// A faulty board ended as an error, and so was neither passed nor caught.
  const Trial* undecided() const;
  /// It was caught, but the first diagnosis names another cause.
  const Trial* misdiagnosis() const;
};

struct Coverage {
  std::vector<Trial> good;
  std::vector<FaultTrials> faults;
};

/// Runs `boards` good boards, and `repeats` boards with each fault, on every core. Seeds count up from
/// `seed`.
Coverage measure_coverage(const Toolkit& toolkit, const Job& job, size_t boards, size_t repeats,
                          uint64_t seed, const AbortFlag& abort);
/// The same for chosen faults alone.
Coverage measure_coverage(const Toolkit& toolkit, const Job& job, size_t boards,
                          const std::vector<Fault>& faults, size_t repeats, uint64_t seed,
                          const AbortFlag& abort);

}  // namespace oxirig
