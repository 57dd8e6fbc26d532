// When to ask an instrument that speaks only when spoken to whether it is still there.
#pragma once

#include "rig/instruments/instruments.h"

namespace oxirig {

class Heartbeat {
 public:
  /// True once a second.
  bool due() {
    const double now_s = SteadyClock().now_s();
    if (now_s < next_s_) return false;
    next_s_ = now_s + 1;
    return true;
  }

 private:
  double next_s_ = 0;
};

}  // namespace oxirig
