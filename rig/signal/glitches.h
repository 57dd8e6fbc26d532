// Taking out what probes add to a digital signal: glitches, crosstalk, and ringing after an edge.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

/// Edges at most `widest` apart are one burst. A burst that changes the level is one edge, at its start, and
/// any other is none.
struct GlitchRule {
  enum class When {
    always,
    has_long_pulses,  ///< once the pin has stayed long at each level, so that thin strobes are not taken for
                      ///< glitches
    is_slow,          ///< once most of its pulses have proved to be long, as for a clock of unknown rate
    as_the_first,     ///< whenever the first rule's pin is filtered
  };
  size_t trace = 0;
  uint64_t widest = 0;         ///< in samples
  uint64_t longest_burst = 0;  ///< one that lasts longer is no ringing, and is left as it is
  When when = When::always;
};

struct GlitchCounts {
  uint64_t bursts = 0;
  uint64_t first = 0;            ///< the sample at which the first began
  uint64_t widest = 0;           ///< of the pulses that were removed
  uint64_t longest_ringing = 0;  ///< how far an edge that was kept may be from the true one
};

class GlitchFilter {
 public:
  explicit GlitchFilter(const std::vector<GlitchRule>& rules);

  /// The result ends a burst's length before `block` does, and lasts until the next call.
  LogicBlock& feed(const LogicBlock& block);
  /// By the place of its rule.
  const GlitchCounts& counts(size_t rule) const { return pins_[rule].counts; }

 private:
  struct Pin {
    GlitchRule rule;
    bool filtered = false;
    std::array<uint64_t, 2> long_runs{};  ///< at each level
    uint64_t runs = 0;
    std::optional<uint64_t> last_seen;
    std::optional<uint64_t> passing;  ///< the latest edge of a burst that is too long
    GlitchCounts counts;
  };

  static void learn(Pin& pin, const Trace& trace);
  static size_t filter(Pin& pin, const std::vector<uint64_t>& edges, uint64_t end,
                       std::vector<uint64_t>& kept);

  std::vector<Pin> pins_;
  uint64_t held_samples_ = 0;
  std::vector<std::vector<uint64_t>> held_;  ///< by trace
  LogicBlock clean_;
};

}  // namespace oxirig
