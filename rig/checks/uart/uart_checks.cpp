#include "rig/checks/uart/uart_checks.h"

#include <fmt/core.h>

namespace oxirig {

void add_uart_checks(CheckKinds& kinds) {
  kinds["link"] = link_check;
  kinds["readings"] = readings_check;
  kinds["pleth"] = pleth_check;
}

std::optional<size_t> frame_field(const Setting& table, const std::string& key, const std::string& usual,
                                  const Board& board) {
  if (!board.uart)
    table.refuse(
        fmt::format("this check reads frames, and board '{}' has none. Add a [uart] table.", board.name));
  if (!table.has(key)) return board.uart->field(usual);
  std::vector<std::string> names;
  names.reserve(board.uart->fields.size());
  for (const FieldInfo& field : board.uart->fields) names.push_back(field.name);
  return board.uart->field(table[key].choice(names));
}

}  // namespace oxirig
