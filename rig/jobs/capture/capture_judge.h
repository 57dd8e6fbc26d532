// The verdict on a stored capture.
#pragma once

#include "drivers/files/capture_file.h"
#include "rig/checks/check.h"

namespace oxirig {

struct CaptureRequest {
  std::string file;
  CaptureOptions options;
  std::string board;                  ///< a path, or a shipped name
  std::optional<std::string> plan;    ///< whose common limits apply, in place of the board's own plan
  std::vector<std::string> channels;  ///< each "ROLE=NAME"; "ROLE=" leaves an optional pin out
  std::optional<double> spo2;         ///< of the stimulus
  std::optional<double> pulse_rate_bpm;
  std::optional<double> from_s;
  std::optional<double> to_s;
  std::string serial;
  const AbortFlag* abort = nullptr;
};

/// Throws InputError or Aborted.
Record judge_capture(const CheckKinds& kinds, const CaptureRequest& request);

}  // namespace oxirig
