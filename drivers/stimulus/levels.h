// How bright a stimulus has to be on this station, as found with a known good board, and the file that keeps
// it.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "rig/instruments/capabilities.h"

namespace oxirig {

/// The light of a finger between beats, in the unit of a LevelScale.
struct Levels {
  double red = 0;
  double ir = 0;
};

struct LevelScale {
  std::string unit;
  double usual = 0;
  Range range;
  bool separate = true;  ///< false where one setting serves both colours
};

struct Levelling {
  std::string utc;
  std::string reference;  ///< the serial number of the known good board
  std::string operator_name;
  std::string plan;
  std::string driver;
  std::string identity;  ///< of the stimulus
  Levels levels;
  std::map<std::string, double> counts;  ///< what the reference board then gave

  double age_s() const;
};

/// Throws InputError, naming the line.
Levelling read_levelling(const std::filesystem::path& path, const std::string& driver,
                         const LevelScale& scale);
/// Replaces the file atomically. Throws RigError.
void write_levelling(const std::filesystem::path& path, const Levelling& levelling, const LevelScale& scale);

}  // namespace oxirig
