#include "rig/config/slots.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kMaxSlots = 16;

std::optional<Setting> slot_instrument(const Setting& slot, const char* role,
                                       const std::optional<Setting>& common) {
  const auto own = slot.find(role);
  if (!own) return common;
  if (own->is_flag() && !own->flag()) return std::nullopt;
  const Setting table = slot.table(role);
  const bool other_driver = common && table.has("driver") && common->has("driver") &&
                            !same_letters(table["driver"].text(), (*common)["driver"].text());
  return common && !other_driver ? table.laid_over(*common, true) : table;
}

SlotWiring wire_slot(const Station& station, const Setting& slot) {
  slot.only({"name", "bench", "analyzer", "serial", "stimulus", "power", "reset", "flash", "channels"});
  const Setting name = slot["name"];
  SlotWiring wiring{.name = name.is_text() ? name.text() : std::to_string(name.integer(0, 9999)),
                    .station = station};
  if (wiring.name != safe_file_name(wiring.name)) name.refuse("use letters, digits, '-' and '_' only.");

  Station& own = wiring.station;
  own.slots.clear();
  own.bench = slot_instrument(slot, "bench", station.bench);
  own.channels = slot.table("channels").laid_over(station.channels, true);
  for (const auto& [role, table] : {std::pair{"analyzer", &own.analyzer},
                                    {"stimulus", &own.stimulus},
                                    {"serial", &own.serial},
                                    {"power", &own.power},
                                    {"reset", &own.reset},
                                    {"flash", &own.flash}}) {
    *table = slot_instrument(slot, role, *table);
    if (*table && own.bench)
      slot.refuse("a slot with a bench has no other instruments. Remove one of the two.");
    const bool can_share = table == &own.analyzer || table == &own.stimulus;
    if (*table && !can_share && !slot.has(role) && station.slots.size() > 1) {
      slot.refuse(
          fmt::format("slots cannot share the station's [{0}]. Give slot '{1}' its own '{0}' table, or "
                      "write {0} = false.",
                      role, wiring.name));
    }
  }
  if (!own.bench && !own.analyzer && !own.serial)
    slot.refuse("this slot has nothing to watch a board with. Add an analyzer, a serial port or a bench.");
  wiring.shares_analyzer = own.analyzer && !slot.has("analyzer");
  wiring.shares_stimulus = own.stimulus && !slot.has("stimulus");
  return wiring;
}

/// Two slots on one port would each judge whichever board is really there.
void refuse_common_ports(const std::vector<SlotWiring>& slots) {
  std::map<std::string, std::string> slot_of_port;
  for (const SlotWiring& slot : slots) {
    const auto port = slot.station.serial ? slot.station.serial->find("port") : std::nullopt;
    if (!port || !port->is_text()) continue;
    const auto [other, is_new] = slot_of_port.emplace(port->text(), slot.name);
    if (is_new) continue;
    port->refuse(fmt::format("slots '{}' and '{}' are both on this port. Give each its own.", other->second,
                             slot.name));
  }
}

}  // namespace

std::vector<SlotWiring> station_slots(const Station& station) {
  if (station.slots.empty()) return {{.station = station}};
  if (station.slots.size() > kMaxSlots)
    station.slots[kMaxSlots].refuse(fmt::format("a station has at most {} slots.", kMaxSlots));
  std::vector<SlotWiring> slots;
  for (const Setting& table : station.slots) {
    SlotWiring slot = wire_slot(station, table);
    for (const SlotWiring& other : slots) {
      if (same_letters(other.name, slot.name))
        table["name"].refuse(
            fmt::format("there is already a slot '{}'. Give each its own name.", other.name));
    }
    slots.push_back(std::move(slot));
  }
  refuse_common_ports(slots);
  for (const auto shares : {&SlotWiring::shares_analyzer, &SlotWiring::shares_stimulus}) {
    if (std::ranges::count(slots, true, shares) > 1) continue;
    for (SlotWiring& slot : slots) slot.*shares = false;
  }
  return slots;
}

SlotWiring find_slot(const Station& station, const std::string& name) {
  std::vector<std::string> names;
  const std::vector<SlotWiring> slots = station_slots(station);
  for (const SlotWiring& slot : slots) {
    if (same_letters(slot.name, name) || (name.empty() && slots.size() == 1)) return slot;
    names.push_back(slot.name);
  }
  if (station.slots.empty())
    throw InputError(fmt::format("station '{}' has no slots. Leave out --slot.", station.name));
  if (name.empty()) {
    throw InputError(
        fmt::format("station '{}' has the slots {}. Choose one with --slot.", station.name, join(names)));
  }
  throw InputError(
      fmt::format("station '{}' has no slot '{}'. {}", station.name, printable(name), suggest(name, names)));
}

}  // namespace oxirig
