// A failed step's capture as a .sr file that also says how it was judged, so that `analyze` judges it the
// same way. docs/record.md describes the two members that this adds to the archive.
#pragma once

#include "drivers/files/capture_file.h"
#include "rig/sequencer/run.h"

namespace oxirig {

/// Writes a new file in `folder`, with the channels named as the board's pins, and returns its name.
std::string write_evidence(const Evidence& evidence, const Board& board, bool simulated,
                           const std::filesystem::path& folder);

struct StoredStep {
  std::string name;
  bool simulated = false;
  double timebase_ppm = 0;
  Conditions conditions;  ///< all but the wiring
  Setting limits;         ///< as a plan's table of limits
  std::vector<TimedBytes> port_bytes;
};

/// Nothing for a capture that is not evidence. Throws InputError.
std::optional<StoredStep> read_evidence(CaptureFile& capture, const std::string& file);

}  // namespace oxirig
