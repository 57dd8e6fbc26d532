#include "rig/config/outside_steps.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kSha256Digits = 64;

std::vector<std::string> listed_texts(const Setting& table, const char* key) {
  std::vector<std::string> texts;
  for (const Setting& item : table.list(key)) texts.emplace_back(trim(item.text()));
  if (table.has(key) && texts.empty())
    table[key].refuse("this list is empty. Name one, or leave the key out.");
  return texts;
}

}  // namespace

Catalogue outside_catalogue(const Step& step) {
  Catalogue catalogue;
  for (const Setting& limit : step.table.table("limits").entries())
    catalogue[lower(limit.key())].unit = limit.is_table() ? limit.text_or("unit", "") : "";
  return catalogue;
}

bool read_outside_step(const Board& board, Step& step) {
  const Setting& table = step.table;
  if (table.has("expect") && (!table.has("ask") || table.has("limits")))
    table["expect"].refuse("this belongs to a step that has 'ask' and no limits. Remove it.");
  if (!table.has("ask") && !table.has("run")) return false;
  if (table.has("ask") && table.has("run"))
    table["run"].refuse("a step asks or runs, not both. Make two steps.");
  for (const char* key : {"sweep", "calibration", "curve", "common_limits"}) {
    if (table.has(key))
      table[key].refuse(
          "a step that asks or runs does not watch the board, so it cannot have this. Remove it.");
  }
  step.program = table.find("run");
  step.question = trim(table.text_or("ask", ""));
  if (!is_outside(step)) table["ask"].refuse("this is empty. Write the question.");
  step.limits.clear();
  if (takes_yes_or_no(step)) {
    const double right = !table.has("expect") || table["expect"].choice({"yes", "no"}) == "yes" ? 1 : 0;
    step.limits[kAnswer] = {.min = right, .max = right};
  }
  Setting limits;
  for (const Setting& limit : table.table("limits").entries())
    limits = limits.with(limit.key(), limit.is_table() ? limit.without({"unit"}) : limit);
  parse_limits(limits, outside_catalogue(step), board, step.limits);
  if (!step.program && step.limits.size() > 1)
    table["limits"].refuse("a question has one answer, so give one limit.");
  return true;
}

std::vector<std::string> read_command_texts(const Setting& call, const BoardCommand& command,
                                            CommandCall& made) {
  std::vector<std::string> keys = command.text_parameters();
  for (const std::string& key : keys)
    made.texts[key] = call.is_table() && call.has(key) ? call[key].text() : "{" + key + "}";
  if (command.reply_text_name().empty() || std::ranges::count(command.parameters(), "expect") > 0)
    return keys;
  if (call.is_table() && call.has("expect")) made.expected_text = call["expect"].text();
  keys.emplace_back("expect");
  return keys;
}

Identity parse_identity(const Setting& table, const Board& board) {
  table.only({"read_serial", "blank", "firmware", "firmware_sha256"});
  Identity identity{.read_serial = lower(table.text_or("read_serial", "")),
                    .blank_serials = listed_texts(table, "blank"),
                    .firmware_versions = listed_texts(table, "firmware"),
                    .firmware_hashes = listed_texts(table, "firmware_sha256")};
  const auto reader = board.commands.find(identity.read_serial);
  if (table.has("read_serial") &&
      (reader == board.commands.end() || reader->second.reply_text_name() != kSerialText ||
       !reader->second.parameters().empty() || !reader->second.text_parameters().empty())) {
    table["read_serial"].refuse(fmt::format(
        "board '{}' needs a [commands.{}] that takes no value, and whose reply ends in {{serial:text}}.",
        board.name, printable(identity.read_serial)));
  }
  if (table.has("blank") && identity.read_serial.empty())
    table["blank"].refuse("nothing asks the board. Add 'read_serial'.");
  for (std::string& hash : identity.firmware_hashes) {
    hash = lower(hash);
    if (hash.size() != kSha256Digits || hash.find_first_not_of("0123456789abcdef") != std::string::npos)
      table["firmware_sha256"].refuse("give all 64 digits, as sha256sum prints them.");
  }
  return identity;
}

}  // namespace oxirig
