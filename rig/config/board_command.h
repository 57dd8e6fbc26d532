// A line of text that a board obeys, and the line that it answers with.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rig/settings/setting.h"

namespace oxirig {

using CommandValues = std::map<std::string, double>;
using CommandTexts = std::map<std::string, std::string>;

struct BoardCommand {
  std::string name;
  std::string send;   ///< with places for values: "C,{a:.2f},{b:.2f}\n"
  std::string reply;  ///< with places for numbers: "# C,{a},{b}", and perhaps a last {name:text}; empty where
                      ///< none comes
  double timeout_s = 1;

  /// The names of the places for numbers in `send`.
  std::vector<std::string> parameters() const;
  /// The bytes to send. Throws InputError where a value is missing.
  std::string request(const CommandValues& values) const;
  /// The numbers in `line` if it ends with this command's reply.
  std::optional<CommandValues> match_reply(std::string_view line) const;

  /// The names of the {name:text} places in `send`.
  std::vector<std::string> text_parameters() const;
  /// The name of the {name:text} place in `reply`, or empty.
  std::string reply_text_name() const;
  std::string request_with(const CommandValues& values, const CommandTexts& texts) const;
  /// As match_reply(), which also adds the reply's text to `texts`.
  std::optional<CommandValues> read_reply(std::string_view line, CommandTexts& texts) const;
};

BoardCommand parse_board_command(const Setting& table);

}  // namespace oxirig
