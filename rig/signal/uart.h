// Characters from the edges of a UART pin.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

enum class Parity { none, even, odd };

struct UartSettings {
  double baud = 115200;
  int data_bits = 8;  ///< 5 to 9
  Parity parity = Parity::none;
  double stop_bits = 1;
  bool inverted = false;

  double bits_per_character() const { return 1 + data_bits + (parity == Parity::none ? 0 : 1) + stop_bits; }
};

/// One character, from a pin or from a serial port.
struct UartByte {
  double time_s = 0;  ///< of its start bit, or of its arrival at a port
  uint16_t value = 0;
  bool frame_error = false;
  bool parity_error = false;
};

/// With fewer samples in a bit, a correct line can be misread.
inline constexpr double kMinSamplesPerBit = 3;

struct BaudEstimate {
  double baud = 0;
  double uncertainty = 0;  ///< standard, from the sampling alone
};

/// Reads each bit at its middle as a receiver does, but follows the line's own edges and rate, so that a few
/// samples a bit are enough. A pulse of a quarter bit or less is a glitch, and changes no bit.
class UartDecoder {
 public:
  UartDecoder(const UartSettings& settings, double sample_rate_hz);
  UartDecoder(UartDecoder&&) noexcept;
  UartDecoder& operator=(UartDecoder&&) noexcept;
  ~UartDecoder();

  /// Appends each character that is complete before sample `end`. The first trace may start at any index.
  void feed(const Trace& trace, uint64_t end, std::vector<UartByte>& bytes);
  /// At the capture's end: appends a last character whose data bits were all seen, though its stop bit was
  /// not.
  void finish(std::vector<UartByte>& bytes);

  /// Low stop bits, and start bits that were over before their middle.
  uint64_t frame_errors() const;
  uint64_t parity_errors() const;
  /// How many of those two kinds came before the line's first pause, and within its first 32 characters. A
  /// capture that starts in mid-character causes these, so they say nothing against the sender.
  uint64_t lead_in_errors() const;
  uint64_t glitches() const;
  /// From the spacing of edges within characters; nothing until there are enough.
  std::optional<BaudEstimate> measured_baud() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace oxirig
