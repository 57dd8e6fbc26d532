// Every driver for real instruments, by the name that a station file gives it.
#pragma once

#include "rig/instruments/bench.h"

namespace oxirig {

void add_real_drivers(Drivers& drivers);

}  // namespace oxirig
