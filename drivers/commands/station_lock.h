// Keeps a second process off a station that is in use.
#pragma once

#include <vector>

#include "drivers/commands/descriptor.h"
#include "rig/config/station.h"

namespace oxirig {

/// Holds the station's file and every `port` and `device` in it, so that two files for the same instruments
/// exclude each other too. The kernel lets go when the process ends, however it ends. A station with a
/// [bench] lives in its process, and holds nothing.
class StationLock {
 public:
  /// Throws RigError, naming the process that has the station.
  explicit StationLock(const Station& station);

 private:
  std::vector<Descriptor> held_;
};

}  // namespace oxirig
