// How far readings are from their references, in the terms of ISO 80601-2-61.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace oxirig {

struct ReadingPair {
  std::string label;
  double reference = 0;  ///< SpO2, as the stimulus gave it
  double reading = 0;    ///< SpO2, from a board or a curve
};

struct RangeAccuracy {
  std::string range;  ///< "all", "70-80", "80-90" or "90-100"
  size_t points = 0;
  std::optional<double> bias;  ///< mean of reading minus reference
  std::optional<double> arms;  ///< its root mean square
  std::optional<double> sd;    ///< its scatter about the bias
};

struct Accuracy {
  std::vector<ReadingPair> pairs;
  RangeAccuracy overall;
  std::vector<RangeAccuracy> decades;  ///< by reference; 80 and 90 count in the decade above them
};

Accuracy accuracy_of(std::vector<ReadingPair> pairs);

}  // namespace oxirig
