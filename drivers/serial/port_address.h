// Where a station file says that a port is: a path, a USB identity or a TCP address.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rig/settings/setting.h"

namespace oxirig {

struct UsbIdentity {
  int vendor = 0;
  int product = 0;
  std::string serial;           ///< empty for any
  std::optional<size_t> index;  ///< among the ports of one adapter, such as the two of an FT2232
};

/// Exactly one of `path`, `usb` and `host` is set.
struct PortAddress {
  std::string path;
  std::optional<UsbIdentity> usb;
  std::string host;
  int tcp_port = 0;

  bool is_tcp() const { return !host.empty(); }
  std::string describe() const;
};

/// "/dev/ttyUSB0", "tcp://host:5025", or { vendor = "0403", product = "6001", serial = "A50285BI" }.
PortAddress parse_port_address(const Setting& port);

struct UsbPort {
  std::string path;
  UsbIdentity identity;
};

/// The path of the one port that fits `wanted`. Throws RigError, listing `present`, for none or several.
std::string choose_usb_port(const UsbIdentity& wanted, std::vector<UsbPort> present);

}  // namespace oxirig
