// Measuring each beat of a stretch of red and infrared light against the stretch's average beat.
#pragma once

#include <array>
#include <optional>
#include <vector>

namespace oxirig {

/// Samples without a gap, at a nearly even rate. The values are light, and above zero.
struct Stretch {
  std::vector<double> time_s;
  std::vector<double> red;
  std::vector<double> ir;

  double rate_hz() const { return static_cast<double>(time_s.size() - 1) / (time_s.back() - time_s.front()); }
};

/// From one upstroke to the next.
struct Beat {
  double start_s = 0;
  double period_s = 0;
  double red_perfusion = 0;  ///< (brightest - darkest) / brightest
  double ir_perfusion = 0;
  double red_noise = 0;  ///< the standard uncertainty of red_perfusion that white noise explains
  double ir_noise = 0;
  double ratio_noise = 0;  ///< the standard uncertainty of its R that all of the residual explains
};

/// The landmarks of the average beat. Heights are shares of the systolic peak.
struct PulseForm {
  double crest_time_s = 0;  ///< from the foot, by intersecting tangents, to the systolic peak
  std::optional<double> notch_height;
  std::optional<double> diastolic_height;
};

/// What is left below 40 Hz when the pulse is taken out, as rms shares of the light.
struct Residual {
  double seconds = 0;  ///< that it was measured over
  double red = 0;
  double ir = 0;
  double ratio_noise = 0;
  double tone_hz = 0;  ///< where one frequency has most of it
};

struct Beats {
  std::vector<Beat> beats;  ///< without those that movement or a missed upstroke has spoilt
  PulseForm form;
  Residual residual;
};

/// `red_lead_s` is how long before its time the red value of each sample was taken.
Beats measure_beats(const Stretch& stretch, double red_lead_s);

}  // namespace oxirig
