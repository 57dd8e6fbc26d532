// I²C messages from the edges of SCL and SDA.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

/// From one start or repeated start to the next, or to a stop. Places and widths are in samples.
struct I2cMessage {
  uint64_t begin = 0;
  uint64_t end = 0;
  uint8_t address = 0;  ///< of 7 bits
  bool read = false;
  bool acknowledged = false;  ///< the address was
  bool repeated_start = false;
  std::vector<uint8_t> bytes;  ///< after the address
  size_t refused_bytes = 0;    ///< written, and not acknowledged
  bool broken = false;         ///< it ends within a byte
  bool cut = false;            ///< by the end of the capture, or by its own length

  uint64_t shortest_low = UINT64_MAX;
  uint64_t longest_low = 0;  ///< which is where a device stretches the clock
  uint64_t shortest_high = UINT64_MAX;
  uint64_t fastest_byte = UINT64_MAX;  ///< eight periods of the clock
};

/// Passes over what comes before the first start, so a capture may begin anywhere. As a receiver does, it
/// ignores spikes of up to 50 ns, and SDA that moves a moment before SCL falls.
class I2cDecoder {
 public:
  /// The message lasts only for the call.
  using Listener = std::function<void(const I2cMessage& message)>;

  I2cDecoder(double sample_rate_hz, Listener listener);

  /// Both traces end at sample `end`.
  void feed(const Trace& scl, const Trace& sda, uint64_t end);
  /// At the end of a capture: gives the message that is under way.
  void finish();

  /// Starts that no whole address followed, and messages that end within a byte.
  uint64_t broken() const { return broken_; }
  uint64_t spikes() const { return spikes_; }
  /// The clock has too few samples in a period for any message to be trusted.
  bool undersampled() const;

 private:
  struct Line {
    bool level = false;
    std::vector<uint64_t> edges;  ///< that have yet to be followed
  };

  void take(const Trace& trace, Line& line);
  void follow(uint64_t until);
  void clock_edge(uint64_t at);
  void data_edge(uint64_t at);
  void clock_in(uint64_t at);
  void settle_condition();
  void end_message(uint64_t at, bool cut);

  double sample_rate_hz_;
  Listener listener_;
  uint64_t spike_samples_;
  uint64_t hold_samples_;
  bool begun_ = false;
  uint64_t end_ = 0;
  Line scl_;
  Line sda_;
  std::optional<uint64_t> condition_at_;  ///< SDA has moved while SCL is high
  uint64_t clock_edge_at_ = 0;
  uint64_t last_rise_ = 0;

  bool in_message_ = false;
  bool has_address_ = false;
  I2cMessage message_;
  unsigned bits_ = 0;
  unsigned shifted_ = 0;
  uint64_t byte_began_ = 0;

  uint64_t whole_ = 0;
  uint64_t broken_ = 0;
  uint64_t spikes_ = 0;
  uint64_t periods_ = 0;
  uint64_t short_periods_ = 0;
};

}  // namespace oxirig
