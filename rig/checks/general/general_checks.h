// The kinds of check that belong to no family, and that any board file can name.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

void add_general_checks(CheckKinds& kinds);

}  // namespace oxirig
