// Everything that files can name: kinds of check, drivers and virtual boards. A program of your own can add
// to it.
#pragma once

#include <memory>

#include "fixtures/virtual/board_model.h"
#include "rig/sequencer/run.h"

namespace oxirig {

struct Toolkit {
  CheckKinds checks;
  Drivers drivers;
  /// Shared with the driver of the virtual bench, which therefore sees what is added later.
  std::shared_ptr<Families> families = std::make_shared<Families>();
};

/// All that ships with oxirig.
Toolkit standard_toolkit();

/// Reads and cross-checks the three files; each is a path or a shipped name. The board is `board` if that is
/// given, else the station's, else the plan's. Throws InputError.
std::unique_ptr<Job> load_job(const Toolkit& toolkit, const std::string& plan, const std::string& station,
                              const std::string& board = "");

}  // namespace oxirig
