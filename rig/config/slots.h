// The [[slot]] tables of a station file: several boards at once, each seen as a station of its own.
#pragma once

#include <string>
#include <vector>

#include "rig/config/station.h"

namespace oxirig {

struct SlotWiring {
  std::string name;  ///< empty for the only slot of a station without [[slot]] tables
  Station station;   ///< with this slot's instruments and channels, and no slots
  bool shares_analyzer = false;
  bool shares_stimulus = false;
};

/// A slot's table for an instrument is laid over the station's. Slots with no analyzer or stimulus of their
/// own share the station's. Never empty. Throws InputError.
std::vector<SlotWiring> station_slots(const Station& station);

/// The slot that --slot names, which may be left out where there is only one. Throws InputError.
SlotWiring find_slot(const Station& station, const std::string& name);

}  // namespace oxirig
