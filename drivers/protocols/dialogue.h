// Lines of text to an instrument, and the lines that it answers with.
#pragma once

#include "drivers/serial/link.h"

namespace oxirig {

/// The timeout of an instrument that has already missed one.
inline constexpr double kSecondChanceS = 0.3;

/// How to reach an instrument: the keys `port`, `baud`, `rts_cts` and `timeout` of its table.
struct Connection {
  PortAddress address;
  PortSettings line;
  double timeout_s = 2;
};

/// `keys`, and those of a Connection.
std::vector<std::string> with_connection_keys(std::vector<std::string> keys);
Connection parse_connection(const Setting& table, double usual_baud, bool usual_rts_cts = false);

/// Every call throws RigError, naming the instrument, if it has gone or does not answer.
class Dialogue {
 public:
  /// `ending` follows each command. Replies may end in CR, LF or both.
  Dialogue(const std::string& name, const Connection& connection, std::string ending);

  void check() const { link_.check(); }
  void send(std::string_view command);
  /// Returns the next line that is not blank, trimmed. `extra_s` is for a command that takes long.
  std::string ask(std::string_view command, double extra_s = 0);
  [[noreturn]] void fail(const std::string& what) const;
  /// For a reply that is not of the kind that was asked for.
  [[noreturn]] void reject(std::string_view command, std::string_view reply) const;

 private:
  Link link_;
  double timeout_s_;
  std::string ending_;
};

}  // namespace oxirig
