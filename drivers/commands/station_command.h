// A command that a station file names, such as ["avrdude", "-U", "flash:w:{firmware}"].
#pragma once

#include <map>

#include "drivers/commands/process.h"
#include "rig/settings/setting.h"

namespace oxirig {

/// It runs in the folder of its station file.
class StationCommand {
 public:
  /// `placeholders` are the names that may stand in braces. Throws InputError.
  StationCommand(const Setting& list, const std::vector<std::string>& placeholders, double timeout_s);

  bool uses(const std::string& placeholder) const;
  std::string describe() const;
  /// Throws RigError if its program is not installed.
  void require_program() const;
  /// Throws RigError, with the end of its output, unless it succeeds; and Aborted.
  void run(const std::map<std::string, std::string>& values = {}, const AbortFlag* abort = nullptr) const;

 private:
  std::string key_;
  Program program_;
  double timeout_s_;
};

}  // namespace oxirig
