// A line's events as text, with each verdict in letters large enough to read from across the bench.
#pragma once

#include "rig/line/events.h"

namespace oxirig {

struct EventStyle {
  bool large = false;
  bool colour = false;
  bool simulated = false;
};

/// Whole lines, or nothing for an event that needs no word.
std::string event_text(const LineEvent& event, const EventStyle& style);

/// What the operator must know when the station starts.
std::string opening_text(const LineState& state, const EventStyle& style);

}  // namespace oxirig
