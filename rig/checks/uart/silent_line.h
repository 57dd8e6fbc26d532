// What the edges on TX say of a UART that gives no frame.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "rig/signal/uart.h"

namespace oxirig {

/// How each of its findings begins.
inline constexpr std::string_view kLineStaysLow = "TX stays at its active level";
inline constexpr std::string_view kLineInverted = "TX rests at the wrong level between characters";
inline constexpr std::string_view kLineOffRate = "the bits on TX come at about";

inline constexpr std::string_view kLineLopsided = "high and low bits on TX differ in length";
inline constexpr std::string_view kLineMisframed = "the bits on TX come at the right rate, but form no frame";

class SilentLine {
 public:
  void feed(const LogicBlock& block, size_t place);
  std::optional<std::string> what_is_wrong(const UartSettings& line, double sample_s) const;

 private:
  void end_run(uint64_t sample);

  std::optional<uint64_t> since_;
  bool high_ = false;
  uint64_t runs_ = 0;
  std::array<uint64_t, 2> longest_{};  ///< run at each level

  /// At each level, the runs that are about as short as the shortest, which is one bit.
  std::array<double, 2> bit_samples_{};
  std::array<double, 2> single_bits_{};
};

}  // namespace oxirig
