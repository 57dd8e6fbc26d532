// Running a program to its end, within a time limit, and keeping what it printed.
#pragma once

#include "drivers/commands/child_process.h"
#include "rig/base/errors.h"

namespace oxirig {

struct ProcessLimits {
  double timeout_s = 60;
  const AbortFlag* abort = nullptr;
  size_t max_output_bytes = 1 << 20;  ///< of longer output, the start and the end are kept
};

struct ProcessResult {
  ExitStatus status;
  std::optional<double> timed_out_s;  ///< the limit, if it was reached
  std::string output;                 ///< both streams, in the order written

  bool succeeded() const { return !timed_out_s && status.succeeded(); }
  /// How it ended, and its last lines, to follow a program's name in a message.
  std::string describe(size_t lines = 8) const;
};

/// Standard input is empty. Nothing that the program started is left running afterwards.
/// Throws RigError if it cannot be started, and Aborted.
ProcessResult run_process(const Program& program, const ProcessLimits& limits = {});

/// The last lines of `output` that are not blank, made printable and joined by " | ".
std::string last_lines(std::string_view output, size_t count);

}  // namespace oxirig
