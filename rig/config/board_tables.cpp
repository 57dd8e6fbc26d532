#include "rig/config/board_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "rig/base/text.h"

namespace oxirig {
namespace {

struct PinnableSetting {
  const char* key;
  const char* unit;
  const char* measurement;
  bool on_i2c;
  bool on_spi;
};

constexpr auto kPinnable =
    std::to_array<PinnableSetting>({{"sample_rate", "Hz", "configured_rate_hz", true, true},
                                    {"averaging", "", "sample_averaging", true, true},
                                    {"pulse_width", "us", "pulse_width_us", true, true},
                                    {"red_current", "mA", "red_current_ma", true, true},
                                    {"ir_current", "mA", "ir_current_ma", true, true},
                                    {"range", "nA", "adc_range_na", true, false},
                                    {"slots", "", "sample_slots", true, false},
                                    {"gain", "kohm", "gain_kohm", false, true}});

int i2c_address(const Setting& setting) {
  const auto address = static_cast<int>(setting.integer(0, 255));
  if (address > 0x7F)
    setting.refuse(
        fmt::format("give the address in 7 bits, without the bit for reading: 0x{:02X}.", address >> 1));
  return address;
}

}  // namespace

Sensor parse_sensor(const Setting& table, const Board& board) {
  Sensor sensor{
      .chip = table["chip"].choice({"max30100", "max30101", "max30102", "max30105", "afe4400", "afe4490"})};
  sensor.on_spi = sensor.chip.starts_with("afe");
  std::vector<std::string> keys = {"chip", "colours_exchanged"};
  if (!sensor.on_spi) keys.insert(keys.end(), {"address", "other_addresses"});
  for (const PinnableSetting& setting : kPinnable) {
    if (!(sensor.on_spi ? setting.on_spi : setting.on_i2c)) continue;
    keys.emplace_back(setting.key);
    if (const auto value = table.find(setting.key))
      sensor.pinned[setting.measurement] = board.resolve(*value).quantity(setting.unit, 0, 1e6);
  }
  table.only(keys);
  if (table.has("address")) sensor.address = i2c_address(table["address"]);
  for (const Setting& other : table.list("other_addresses")) {
    if (sensor.other_addresses.emplace_back(i2c_address(other)) == sensor.address)
      other.refuse("this is the sensor's own address. Leave it out.");
  }
  sensor.colours_exchanged = table.flag_or("colours_exchanged", false);

  using Roles = std::vector<std::string>;
  const Roles roles = sensor.on_spi ? Roles{"sclk", "mosi", "miso", "cs"} : Roles{"scl", "sda"};
  for (const std::string& role : roles) {
    if (const Pin* pin = board.find_pin(role); pin == nullptr || pin->analog)
      table.refuse(
          fmt::format("this chip is watched on the digital pins {}. Add '{}' to [pins].", join(roles), role));
  }
  return sensor;
}

void read_through_memory(const Setting& table, Board& board) {
  std::string pattern = "M";
  Setting rules = table;
  for (const Setting& entry : table.entries()) {
    const bool detailed = entry.is_table();
    board.memory.push_back({lower(entry.key()), detailed ? entry["symbol"] : entry});
    board.memory.back().symbol.text();
    if (detailed && entry.has("type"))
      board.memory.back().type =
          entry["type"].choice({"int8", "uint8", "int16", "uint16", "int32", "uint32", "float"});
    rules =
        detailed ? rules.with(entry.key(), entry.without({"symbol", "type"})) : rules.without({entry.key()});
    pattern += fmt::format(",{{{}}}", entry.key());
  }
  if (board.memory.empty()) table.refuse("this names no variable. Add one, such as spo2 = \"n_spo2\".");
  const Setting line = parse_document("board", "invalid = 'nan'", table.place().file)
                           .root.with("pattern", table.as_text(pattern))
                           .with("fields", rules);
  const Setting link = board.document.root.table("uart").without({"line", "frame", "protocol", "framing"});
  Setting uart = link.laid_over(parse_document("board", "baud = 115200", table.place().file).root, false)
                     .with("line", line);
  if (board.uart) uart = uart.with("baud", table.as_text(fmt::format("{:.0f}", board.uart->line.baud)));
  board.uart = parse_protocol(uart);
  if (!board.figures.has("baud")) board.figures = board.figures.with("baud", uart["baud"]);
  std::erase_if(board.pins, [](const Pin& pin) { return pin.role == "tx"; });
  std::erase_if(board.commands, [](const auto& entry) { return !entry.second.reply.empty(); });
}

}  // namespace oxirig
