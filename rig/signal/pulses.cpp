#include "rig/signal/pulses.h"

namespace oxirig {

void PulseFinder::feed(const Trace& trace, std::vector<Pulse>& pulses) {
  bool level = trace.initial;
  for (const uint64_t edge : trace.edges) {
    level = !level;
    if (level) {
      rise_ = edge;
    } else if (rise_) {
      pulses.push_back({*rise_, edge});
    }
  }
}

}  // namespace oxirig
