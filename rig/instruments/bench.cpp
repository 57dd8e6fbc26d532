#include "rig/instruments/bench.h"

#include <fmt/core.h>

#include "rig/base/text.h"
#include "rig/instruments/port_power.h"

namespace oxirig {
namespace {

/// A table that names no driver means the role's `usual` one, or its only one, whatever others are added.
template <class Made>
Made make(const Drivers::ByName<Made>& drivers, const std::optional<Setting>& table,
          const BenchRequest& request, const std::string& usual = "") {
  if (!table) return {};
  const auto implied = drivers.size() == 1 ? drivers.begin() : drivers.find(usual);
  const std::string name = implied != drivers.end() && !table->has("driver")
                               ? implied->first
                               : (*table)["driver"].choice(names_of(drivers));
  return drivers.at(name)(table->without({"driver"}), request);
}

}  // namespace

std::map<std::string, std::string> wired_channels(const Setting& channels, const Board& board) {
  std::vector<std::string> roles;
  roles.reserve(board.pins.size());
  for (const Pin& pin : board.pins) roles.push_back(pin.role);
  bool lists_channels = false;
  for (const Setting& entry : channels.only(roles).entries())
    lists_channels = lists_channels || !entry.is_flag();

  std::map<std::string, std::string> wired;
  for (const Pin& pin : board.pins) {
    const auto entry = channels.find(pin.role);
    const bool unwired = entry ? entry->is_flag() && !entry->flag() : pin.optional && lists_channels;
    if (unwired && !pin.optional)
      entry->refuse(fmt::format("the checks of board '{}' need this pin. Wire it.", board.name));
    if (unwired) continue;
    const std::string name = !entry || entry->is_flag() ? pin.name
                             : entry->is_text()         ? entry->text()
                                                        : std::to_string(entry->integer(0, 1023));
    for (const auto& [role, other] : wired) {
      if (other != name) continue;
      channels.refuse(
          fmt::format("'{}' and '{}' are both on channel '{}'. Give each its own.", role, pin.role, name));
    }
    wired[pin.role] = name;
  }
  return wired;
}

Bench assemble_bench(const Drivers& drivers, const BenchRequest& request) {
  const Station& station = request.station;
  Bench bench;
  if (station.bench) {
    bench = make(drivers.benches, station.bench, request);
  } else if (!request.fault.empty()) {
    throw InputError(fmt::format("--fault needs a virtual station, and '{}' is not one.", station.name));
  } else {
    bench = {.clock = std::make_shared<SteadyClock>(),
             .analyzer = make(drivers.analyzers, station.analyzer, request, "sigrok"),
             .serial = make(drivers.serial_ports, request.board.uart ? station.serial : std::nullopt, request,
                            "port"),
             .stimulus = make(drivers.stimuli, station.stimulus, request),
             .power = make(drivers.supplies, station.power, request),
             .reset = make(drivers.resets, station.reset, request),
             .flasher = make(drivers.flashers, station.flash, request, "command")};
    if (bench.power && bench.serial && bench.serial->needs_board_power())
      bench.power = tell_port_of_power(bench.power, bench.serial);
  }
  bench.simulated = station.simulated || station.bench;
  if (request.board.pins.empty()) bench.analyzer.reset();
  if (bench.analyzer) bench.channels = wired_channels(station.channels, request.board);
  return bench;
}

}  // namespace oxirig
