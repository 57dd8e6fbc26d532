// An open serial device, for this process alone: a real port through libserialport, or a pseudo-terminal,
// which libserialport cannot open.
#pragma once

#include <memory>

#include "drivers/commands/descriptor.h"
#include "drivers/serial/port_address.h"
#include "rig/signal/uart.h"

struct sp_port;

namespace oxirig {

struct PortSettings {
  UartSettings uart;
  bool rts_cts = false;
  bool dtr = true;  ///< asserted while the port is open
  bool rts = true;
};

enum class ModemLine { dtr, rts };

class SerialDevice {
 public:
  /// Throws RigError, which tells apart a port that is missing, forbidden, busy or no serial port.
  SerialDevice(const PortAddress& address, const PortSettings& line);
  SerialDevice(const SerialDevice&) = delete;
  SerialDevice& operator=(const SerialDevice&) = delete;
  ~SerialDevice();

  /// Never blocks.
  int descriptor() const { return descriptor_.get(); }
  const std::string& identity() const { return identity_; }
  /// False for a port that has no such line, or has gone.
  bool set(ModemLine line, bool asserted);

 private:
  void open_real(const std::string& path);
  void configure_real(const PortSettings& line);

  std::shared_ptr<sp_port> port_;
  Descriptor descriptor_;
  std::string identity_;
};

/// The device file of a port that is not on TCP, with symbolic links followed. Throws RigError.
std::string find_device_file(const PortAddress& address);

/// What to tell a user when opening the device `path` has failed with `error`.
std::string explain_open_error(const std::string& path, int error);

}  // namespace oxirig
