// Whether the checks can read a board's UART at all.
#pragma once

#include "rig/checks/check.h"
#include "rig/links/uart/uart_tap.h"

namespace oxirig {

/// Whether the analyzer can read this board's UART from a pin.
bool resolves_uart(const Protocol& protocol, double sample_rate_hz);

/// What every measurement that needs the UART must say instead, if the UART cannot be read at all.
std::optional<Reading> without_uart(const Board& board, const Conditions& conditions);

}  // namespace oxirig
