// What a stimulus can do.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rig/config/finger.h"

namespace oxirig {

struct Range {
  double min = 0;
  double max = 0;

  bool holds(double value) const { return value >= min && value <= max; }
};

/// The defaults are a stimulus that makes a clean pulse and nothing else.
struct Capabilities {
  std::string name;  ///< for messages: "the ProSim 8"
  Range spo2{0, 100};
  std::vector<double> spo2_points;  ///< if not empty, the only values there are
  /// Empty where a plan's value cannot be set but does no harm, as with a finger squeezed by hand.
  std::optional<Range> pulse_rate_bpm = Range{10, 360};
  std::optional<Range> perfusion_pct = Range{0, 20};
  Range transmission_pct{100, 100};
  double max_ambient_pct = 0;
  double max_mains_pct = 0;
  bool removal = false;
  bool sine = false;
  bool respiration = false;
  bool noise = false;
  bool motion = false;
  bool ramps = false;
  bool recordings = false;
  bool keeps_phase = false;  ///< the pulse runs on from one finger to the next, with no odd beat

  bool transmission_only = false;  ///< a phantom that reads wrongly on a reflectance board
  double settle_s = 0;             ///< from present() returning until the light is right
  double ratio_uncertainty = 0;    ///< standard uncertainty of the R that it presents
  double spo2_uncertainty = 0;     ///< likewise, of the SpO2 that it stands for
};

/// A stimulus with no limits.
Capabilities full_capabilities(const std::string& name);

/// Why `finger` cannot be presented, or nothing if it can.
std::optional<std::string> refusal(const Capabilities& capabilities, const Finger& finger);

}  // namespace oxirig
