// What a stimulus is asked to be, and what it then says that it is.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rig/config/curve.h"
#include "rig/settings/setting.h"

namespace oxirig {

/// Light through a real finger, evenly sampled, and scaled so that a typical beat is brightest at 1.
struct Recording {
  std::string name;
  double rate_hz = 0;
  std::vector<float> red;
  std::vector<float> ir;
};

/// A straight change from the finger's own values to these, which are then held.
struct Ramp {
  double after_s = 0;
  double over_s = 0;
  std::optional<double> spo2;
  std::optional<double> ratio;
  std::optional<double> pulse_rate_bpm;
  std::optional<double> perfusion_pct;
  std::optional<double> transmission_pct;

  bool operator==(const Ramp&) const = default;
};

/// An instrument leaves empty what it cannot know, such as the pulse rate of a finger squeezed by hand.
struct Finger {
  bool present = true;  ///< without a finger the light is bright and has no pulse
  std::optional<double> spo2;
  std::optional<double> ratio;  ///< P_red / P_ir, where P = (brightest - darkest) / brightest over a beat
  std::optional<double> pulse_rate_bpm;
  std::optional<double> perfusion_pct;  ///< P_ir
  double transmission_pct = 100;        ///< of the light that the station was levelled to
  bool sine = false;                    ///< a sine wave in place of the pulse, for frequency response
  double dicrotic_pct = 35;             ///< height of the diastolic wave against the systolic one
  double respiration_pct = 0;           ///< swing of the baseline, against the height of the pulse
  double respiration_bpm = 15;
  double ambient_pct = 0;  ///< steady light, against the levelled infrared light
  double mains_pct = 0;    ///< peak of the light that flickers at twice mains_hz, likewise
  double mains_hz = 50;
  double noise_pct = 0;   ///< rms, of the light
  double motion_pct = 0;  ///< rms, against the height of the pulse; alike in both colours
  std::optional<Ramp> ramp;
  /// Played in a loop in place of the pulse. The values above then only say what it is known to hold.
  std::shared_ptr<const Recording> recording;

  /// This finger `seconds` after it was presented, with its ramp applied and removed.
  Finger after(double seconds) const;
  bool operator==(const Finger&) const = default;
};

/// The length of a beat; that of a slow one where the pulse has no known, steady rate.
double beat_s(const Finger& finger);

/// Reads a plan's `stimulus` table, but for `recording`. Fills in R from SpO2, or the reverse, by `curve`.
Finger parse_finger(const Setting& table, const Curve& curve);

/// The known values by name and unit ("pulse_rate_bpm"), leaving out disturbances that are off.
std::map<std::string, double> finger_values(const Finger& finger);

/// The reverse. A recording comes back as an empty one, which says that it was played but cannot be.
Finger finger_from_values(const std::map<std::string, double>& values);

}  // namespace oxirig
