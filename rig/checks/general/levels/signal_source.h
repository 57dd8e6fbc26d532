// One stream of values from wherever a check's table says, so that each check works on all kinds of signal.
#pragma once

#include "rig/checks/general/common/check_table.h"
#include "rig/signal/pulses.h"

namespace oxirig {

struct SourceSetup {
  enum class Kind : uint8_t { field, analog, width };
  Kind kind = Kind::field;
  std::string pin;
  size_t field = 0;
  std::optional<size_t> per;  ///< a field of the same frame to divide by, such as a gain
  double rate_hz = 0;         ///< of the field; 0 where it is not stated
  double scale = 1;
  std::string unit;

  /// "mean" gives "mean_v" for volts.
  std::string with_unit(const std::string& suffix) const;
};

/// The keys that parse_source reads, followed by `more`.
std::vector<std::string> source_keys(std::vector<std::string> more);
/// `table` is the check's own, or one inside it.
SourceSetup parse_source(CheckTable& check, const Setting& table);

class SignalSource {
 public:
  /// Gives only what the board measured from `from_s` on.
  SignalSource(const SourceSetup& setup, const Conditions& conditions, double from_s);

  /// The valid values in `signals`, until the next call.
  std::span<const Moment> feed(const Signals& signals);
  /// 0 where it is not known.
  double rate_hz() const;
  /// How late a value's time can be.
  double latency_s() const {
    return setup_.kind == SourceSetup::Kind::field ? conditions_.uart_latency_s : 0;
  }
  Reading silence() const { return Reading::missing("the signal has given too few values"); }

 private:
  void take_frame(const Frame& frame);
  void take_logic(const LogicBlock& block);

  SourceSetup setup_;
  const Conditions& conditions_;
  double from_s_;
  PulseFinder finder_;
  std::vector<Moment> values_;
};

}  // namespace oxirig
