// The operator's loop in a terminal, or on a pipe of serial numbers.
#pragma once

#include <cstdio>
#include <deque>

#include "rig/line/line.h"

namespace oxirig {

struct TerminalResult {
  Outcome worst = Outcome::pass;    ///< a refused line counts as an error
  std::deque<std::string> run_ids;  ///< the latest first
};

/// Reads scans from standard input until it ends or `stop` is raised, and shows the line's events on `out`.
TerminalResult run_terminal(Line& line, const AbortFlag& stop, std::FILE* out);

}  // namespace oxirig
