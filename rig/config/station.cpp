#include "rig/config/station.h"

#include <fmt/core.h>

#include "rig/config/line.h"
#include "rig/config/slots.h"

namespace oxirig {

Station parse_station(const Document& document) {
  const Setting& root =
      document.root.only({"name", "description", "board", "simulated", "bench", "analyzer", "serial",
                          "stimulus", "power", "reset", "flash", "channels", "slot", "line", "phantom"});
  const auto instrument = [&](const char* role) -> std::optional<Setting> {
    const auto entry = root.find(role);
    // `power = false` takes away an instrument of the station that this one extends.
    if (!entry || (entry->is_flag() && !entry->flag())) return std::nullopt;
    if (root.has("bench") && std::string_view(role) != "bench" && root["bench"].is_table()) {
      entry->refuse("a station with a [bench] has no other instruments. Remove one of the two.");
    }
    return root.table(role);
  };
  Station station{.name = own_name(document),
                  .description = root.text_or("description", ""),
                  .board = root.find("board"),
                  .simulated = root.flag_or("simulated", false),
                  .bench = instrument("bench"),
                  .analyzer = instrument("analyzer"),
                  .serial = instrument("serial"),
                  .stimulus = instrument("stimulus"),
                  .power = instrument("power"),
                  .reset = instrument("reset"),
                  .flash = instrument("flash"),
                  .channels = root.table("channels"),
                  .slots = root.list("slot"),
                  .line = root.table("line"),
                  .document = document};
  if (station.slots.empty() && !station.bench && !station.analyzer && !station.serial) {
    root.refuse(
        "this station has nothing to watch a board with. Add an [analyzer], a [serial] port or a [bench].");
  }
  // Both throw for what they cannot use, so that a slip shows whichever command reads the file.
  station_slots(station);
  line_settings(station);
  return station;
}

}  // namespace oxirig
