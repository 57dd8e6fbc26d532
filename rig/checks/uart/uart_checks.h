// The kinds of check that need nothing but a board's UART, and so serve every family.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// "link": frames that are missing, repeated or malformed, and the baud rate.
CheckRecipe link_check(const Setting& table, const Board& board);
/// "readings": the SpO2 and pulse rate that the board reports.
CheckRecipe readings_check(const Setting& table, const Board& board);
/// "pleth": the plethysmogram that the board streams in its frames.
CheckRecipe pleth_check(const Setting& table, const Board& board);

void add_uart_checks(CheckKinds& kinds);

/// The place in the board's frames of the field that `table` names under `key`, or else of `usual`.
/// A name that the table gives must exist.
std::optional<size_t> frame_field(const Setting& table, const std::string& key, const std::string& usual,
                                  const Board& board);

}  // namespace oxirig
