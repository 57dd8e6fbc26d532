#include "rig/config/board_command.h"

#include <fmt/format.h>

#include <algorithm>

#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Fixed text, then a place for a value unless `name` is empty.
struct Piece {
  std::string_view text;
  std::string name;
  std::string_view style;
};

std::vector<Piece> pieces_of(std::string_view pattern) {
  std::vector<Piece> pieces;
  for (size_t open = 0; (open = pattern.find('{')) != std::string_view::npos;) {
    const size_t close = pattern.find('}', open);
    if (close == std::string_view::npos || close == open + 1 || pattern[open + 1] == ':') {
      throw InputError("each { must open a named place, such as {a} or {a:.2f}.");
    }
    const std::string_view place = pattern.substr(open + 1, close - open - 1);
    const size_t colon = place.find(':');
    pieces.push_back({pattern.substr(0, open), lower(place.substr(0, colon)),
                      colon == std::string_view::npos ? "" : place.substr(colon + 1)});
    pattern.remove_prefix(close + 1);
  }
  pieces.push_back({pattern});
  return pieces;
}

std::string format_value(double value, std::string_view style) {
  const bool whole = !style.empty() && std::string_view("dxX").find(style.back()) != std::string_view::npos;
  if (style == "byte") return {static_cast<char>(std::llround(value))};
  const std::string format = fmt::format("{{:{}}}", style);
  try {
    if (style.find_first_not_of("+.0123456789dxXfe") != std::string_view::npos || style.size() > 5)
      throw fmt::format_error("");
    return whole ? fmt::format(fmt::runtime(format), std::llround(value))
                 : fmt::format(fmt::runtime(format), value);
  } catch (const fmt::format_error&) {
    throw InputError(fmt::format(
        "'{}' is not a number style. Use one such as .2f, d, 03d, 02X, byte or text.", printable(style)));
  }
}

}  // namespace

std::vector<std::string> BoardCommand::parameters() const {
  std::vector<std::string> names;
  for (const Piece& piece : pieces_of(send)) {
    if (!piece.name.empty() && piece.style != "text") names.push_back(piece.name);
  }
  return names;
}

std::vector<std::string> BoardCommand::text_parameters() const {
  std::vector<std::string> names;
  for (const Piece& piece : pieces_of(send)) {
    if (piece.style == "text") names.push_back(piece.name);
  }
  return names;
}

std::string BoardCommand::reply_text_name() const {
  const std::vector<Piece> pieces = pieces_of(reply);
  const auto text = std::ranges::find(pieces, "text", &Piece::style);
  return text == pieces.end() ? "" : text->name;
}

std::string BoardCommand::request(const CommandValues& values) const { return request_with(values, {}); }

std::string BoardCommand::request_with(const CommandValues& values, const CommandTexts& texts) const {
  std::string bytes;
  for (const Piece& piece : pieces_of(send)) {
    bytes += piece.text;
    if (piece.name.empty()) continue;
    const bool is_text = piece.style == "text";
    if (!(is_text ? texts.contains(piece.name) : values.contains(piece.name)))
      throw InputError(fmt::format("command '{}' needs a value for '{}'.", name, piece.name));
    // A line end in a text would begin another command.
    if (is_text && texts.at(piece.name) != printable(texts.at(piece.name)))
      throw InputError(fmt::format("command '{}' cannot carry '{}'. Give text without control characters.",
                                   name, printable(texts.at(piece.name))));
    bytes += is_text ? texts.at(piece.name) : format_value(values.at(piece.name), piece.style);
  }
  return bytes;
}

std::optional<CommandValues> BoardCommand::match_reply(std::string_view line) const {
  CommandTexts unused;
  return read_reply(line, unused);
}

std::optional<CommandValues> BoardCommand::read_reply(std::string_view line, CommandTexts& texts) const {
  const std::vector<Piece> pieces = pieces_of(trim(reply));
  line = trim(line);
  // Binary frames may stand before the reply, so it is found from its last possible start.
  const size_t start = pieces.front().text.empty() ? 0 : line.rfind(pieces.front().text);
  if (start == std::string_view::npos) return std::nullopt;
  line.remove_prefix(start);
  CommandValues values;
  for (const Piece& piece : pieces) {
    if (!line.starts_with(piece.text)) return std::nullopt;
    line.remove_prefix(piece.text.size());
    if (piece.style == "text") {
      if (line.empty()) return std::nullopt;
      if (line.ends_with(pieces.back().text)) line.remove_suffix(pieces.back().text.size());
      texts[piece.name] = trim(line);
      return values;
    }
    if (piece.name.empty()) continue;
    const size_t length = std::min(line.find_first_not_of("+-.0123456789"), line.size());
    const auto value = parse_number(line.substr(0, length));
    if (!value) return std::nullopt;
    values[piece.name] = *value;
    line.remove_prefix(length);
  }
  return line.empty() ? std::optional(values) : std::nullopt;
}

BoardCommand parse_board_command(const Setting& table) {
  table.only({"send", "reply", "timeout"});
  BoardCommand command{.name = lower(table.key()),
                       .send = table["send"].text(),
                       .reply = table.text_or("reply", ""),
                       .timeout_s = table.quantity_or("timeout", "s", 1, 0.001, 60)};
  try {
    for (const Piece& piece : pieces_of(command.send)) {
      if (piece.style != "text") format_value(0, piece.style);
    }
    pieces_of(command.reply);
  } catch (const InputError& error) {
    table.refuse(error.what());
  }
  return command;
}

}  // namespace oxirig
