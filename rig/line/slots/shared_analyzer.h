// One logic analyzer that watches several slots. Each sees an analyzer of its own with only its channels.
#pragma once

#include <memory>

#include "rig/instruments/instruments.h"

namespace oxirig {

/// One for each slot's abort flag. The capture starts once every slot has called start(), or stop(), or is
/// destroyed, so that sample 0 is the same moment for all; and it stops with the last.
std::vector<std::shared_ptr<LogicAnalyzer>> share_analyzer(std::shared_ptr<LogicAnalyzer> device,
                                                           const std::vector<const AbortFlag*>& aborts);

}  // namespace oxirig
