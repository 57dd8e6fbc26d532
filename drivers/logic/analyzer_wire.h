// The messages between the analyzer driver and its libsigrok process. Both come from one build, so the format
// may change freely; the process refuses a driver of another version.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

/// The socket, as the libsigrok process sees it.
inline constexpr int kAnalyzerSocket = 3;

enum class AnalyzerWord : char {
  open = 'O',     ///< version, device, rate in Hz, threshold in V or "", then "key=value" options
  opened = 'o',   ///< identity, "continuous" or "buffered", then "L" or "A" and the name of each channel
  start = 'S',    ///< samples to take or 0, samples in each analog value, then places among those channels
  block = 'b',    ///< from encode_block()
  refused = 'r',  ///< why the request cannot be met: the user's mistake
  failed = 'f',   ///< what went wrong with the device
};

struct AnalyzerMessage {
  AnalyzerWord word = AnalyzerWord::failed;
  std::string payload;

  static AnalyzerMessage of(AnalyzerWord word, const std::vector<std::string>& fields);
  std::vector<std::string> fields() const;
};

bool send_message(int socket, const AnalyzerMessage& message);

/// Takes the first whole message off `bytes`.
std::optional<AnalyzerMessage> take_message(std::string& bytes);

/// What the watchdog needs to know of a block, without decoding it.
struct BlockHeading {
  double arrived_s = 0;  ///< when libsigrok handed over its last sample, on SteadyClock
  uint64_t begin = 0;
  uint64_t end = 0;
};

/// An edge takes one byte, or a few after a long pause.
std::string encode_block(const LogicBlock& block, double arrived_s);
/// Both throw RigError for a payload that is cut short.
BlockHeading decode_heading(std::string_view payload);
void decode_block(std::string_view payload, LogicBlock& block);

}  // namespace oxirig
