// A station file's [phantom]: what is known of the stimulus from its certificate.
#pragma once

#include "rig/settings/setting.h"

namespace oxirig {

struct Phantom {
  std::string certificate;
  std::string due;  ///< the last day on which it is valid, as 2027-03-01
  std::string optics;
  double spo2_uncertainty = 0;   ///< standard, in % SpO2
  double ratio_uncertainty = 0;  ///< standard, as a fraction of R
  Place place;

  bool is_overdue(std::string_view now_utc) const { return !due.empty() && now_utc.substr(0, 10) > due; }
};

Phantom parse_phantom(const Setting& table);

}  // namespace oxirig
