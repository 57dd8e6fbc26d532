#include "rig/checks/uart_tap.h"

#include <fmt/core.h>

namespace oxirig {

bool resolves_uart(const Protocol& protocol, double sample_rate_hz) {
  return sample_rate_hz >= kMinSamplesPerBit * protocol.line.baud;
}

std::optional<Reading> without_uart(const Board& board, const Conditions& conditions) {
  if (!board.uart || conditions.uart == UartSource::none)
    return Reading::not_applicable("the UART is not wired");
  if (conditions.uart == UartSource::port || resolves_uart(*board.uart, conditions.capture->sample_rate_hz))
    return std::nullopt;
  return Reading::unresolved(
      fmt::format("the analyzer is too slow: at {} it cannot read {:.0f} baud; sample at {} or more",
                  format_si(conditions.capture->sample_rate_hz, "Hz"), board.uart->line.baud,
                  format_si(kMinSamplesPerBit * board.uart->line.baud, "Hz")));
}

}  // namespace oxirig
