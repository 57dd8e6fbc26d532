// A stream of bytes to a device, over a serial port, a pseudo-terminal or TCP. A thread of its own reads and
// stamps what arrives, so nothing is lost while the caller is busy.
#pragma once

#include <memory>

#include "drivers/serial/serial_device.h"
#include "rig/instruments/instruments.h"

namespace oxirig {

/// What may pile up unread: over ten minutes of a saturated line at 921600 baud.
inline constexpr size_t kLinkBufferBytes = size_t{64} << 20;

/// Every call throws RigError, starting with the link's name, once the device has gone.
class Link {
 public:
  /// `name` is for messages: "the ProSim 8".
  Link(const std::string& name, const PortAddress& address, const PortSettings& line);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link();

  /// As "the ProSim 8 on /dev/ttyACM0".
  const std::string& name() const;
  std::string identity() const;
  void check() const;
  /// All that has arrived, stamped by SteadyClock. Waits up to `wait_s` if there is nothing yet.
  std::vector<TimedBytes> read(double wait_s = 0);
  /// Gives up once the device has taken nothing for `timeout_s`.
  void write(std::string_view bytes, double timeout_s = 2);
  void set(ModemLine line, bool asserted);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace oxirig
