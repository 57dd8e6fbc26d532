// A program that is told about the board in test: a step of a plan, or what follows each run.
#pragma once

#include <map>

#include "drivers/commands/process.h"
#include "rig/record/record.h"
#include "rig/settings/setting.h"

namespace oxirig {

/// It runs in the folder of the file that names it. Each value is an argument where its name stands in
/// braces, and always a variable such as OXIRIG_SERIAL.
class BoardProgram {
 public:
  /// `extra` names values beyond those of label_values(). Throws InputError, also where a shell would read a
  /// value as part of its script.
  BoardProgram(const Setting& list, const std::vector<std::string>& extra);

  std::string name() const;
  bool is_installed() const;
  /// Throws RigError if it cannot be started, and Aborted.
  ProcessResult run(const Record& record, std::map<std::string, std::string> extra,
                    const ProcessLimits& limits) const;

 private:
  Program program_;
};

}  // namespace oxirig
