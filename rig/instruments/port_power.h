// A serial port that comes and goes with the power of its board.
#pragma once

#include <memory>

#include "rig/instruments/instruments.h"

namespace oxirig {

/// `power`, which also tells `port` each time that it switches.
std::shared_ptr<Power> tell_port_of_power(std::shared_ptr<Power> power, std::shared_ptr<SerialPort> port);

}  // namespace oxirig
