// One stimulus that lights several slots, which therefore go through their steps together.
#pragma once

#include <memory>

#include "rig/instruments/instruments.h"

namespace oxirig {

/// One for each slot's abort flag. present() waits until every slot has finished with the present finger, so
/// the light never changes under a board that is being judged. A slot leaves by go_dark() or by being
/// destroyed, and the light goes out with the last.
std::vector<std::shared_ptr<Stimulus>> share_stimulus(std::shared_ptr<Stimulus> device,
                                                      const std::vector<const AbortFlag*>& aborts);

}  // namespace oxirig
