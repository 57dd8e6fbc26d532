// What is handed on from a calibration or a fit: a certificate, JSON, and the curve as source code.
#pragma once

#include <string>
#include <vector>

#include "rig/calibration/json/calibration_json.h"
#include "rig/record/record.h"

namespace oxirig {

struct OutputFile {
  std::string name;
  std::string content;
};

/// Nothing for a record that has no calibration. Source code comes only from a run that passed.
std::vector<OutputFile> calibration_files(const Record& record);
std::vector<OutputFile> fit_files(const FitResult& result);

/// A fit as a note for the terminal.
std::string fit_text(const FitResult& result);

}  // namespace oxirig
