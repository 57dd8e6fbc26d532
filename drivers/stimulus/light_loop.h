// A finger as one loop of samples, for an instrument that repeats a stored waveform.
#pragma once

#include "rig/instruments/finger_light.h"

namespace oxirig {

struct LightLoop {
  Finger finger;  ///< as it will play: a breath is made a whole number of beats
  double frequency_hz = 1;
  std::vector<double> red;  ///< as Light::red
  std::vector<double> ir;
};

/// `finger` has no ramp, noise or motion, which do not repeat.
LightLoop make_light_loop(const Finger& finger, size_t max_points);

}  // namespace oxirig
