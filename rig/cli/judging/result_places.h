// The options that say where a station keeps its results.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/config/station.h"
#include "rig/jobs/board/result_places.h"

namespace oxirig {

/// From --db and --out, or else the station's [line] table, or else the usual places.
ResultPlaces result_places(const Arguments& arguments, const Station& station);

Option database_option();

}  // namespace oxirig
