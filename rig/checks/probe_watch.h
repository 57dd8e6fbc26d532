// Noticing a probe that falls off: its pin stops, while the board's frames show that it goes on working.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rig/checks/check.h"

namespace oxirig {

class ProbeWatch {
 public:
  /// The board can read no pulse without any of `roles`. `board` and `conditions` outlive it.
  ProbeWatch(const std::vector<std::string>& roles, const Board& board, const Conditions& conditions);

  void feed(const Signals& signals);
  /// Adds no reading, only doubts.
  void report(Findings& findings) const;

 private:
  struct Levels {
    double red = 0;
    double ir = 0;
  };
  struct Watched {
    const Pin* pin = nullptr;
    size_t trace = 0;
    std::optional<double> last_edge_s;
    double longest_rest_s = 0;
    Levels before;         ///< the board's samples while the pin still moved
    int like_samples = 0;  ///< since it stopped, in a row
    int right_readings = 0;
    bool board_went_wrong = false;
    std::optional<double> lost_s;
  };

  void take(const Frame& frame, const Levels& last, Watched& watched) const;
  bool has_stopped(const Watched& watched) const;

  const Board& board_;
  const Conditions& conditions_;
  std::optional<size_t> red_field_;
  std::optional<size_t> ir_field_;
  std::optional<size_t> spo2_field_;
  double beat_s_;
  double forgets_s_;  ///< after this long, a reading owes nothing to the time before a pin stopped
  std::vector<Watched> pins_;
  Levels levels_;
  double until_s_;
};

}  // namespace oxirig
