// The operator's loop in a terminal, or on a pipe of serial numbers.
#pragma once

#include <cstdio>

#include "rig/server/line/line.h"

namespace oxirig {

struct TerminalResult {
  Outcome worst = Outcome::pass;  ///< a refused line counts as an error
  std::vector<std::string> run_ids;
};

/// Reads scans from standard input until it ends or `stop` is raised, and shows the line's events on `out`.
TerminalResult run_terminal(Line& line, const AbortFlag& stop, std::FILE* out);

}  // namespace oxirig
