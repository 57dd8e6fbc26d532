#include "drivers/stimulus/light_loop.h"

#include <algorithm>

namespace oxirig {

LightLoop make_light_loop(const Finger& finger, size_t max_points) {
  // A generator holds each point without interpolating. With this many, the steps on the steepest slope
  // come to 0.3 % rms of the pulse.
  constexpr double kPointsPerBeat = 1024;
  constexpr double kRecordingRateHz = 2000;
  LightLoop loop{.finger = finger};
  double points = 2;
  if (finger.recording) {
    loop.frequency_hz = finger.recording->rate_hz / static_cast<double>(finger.recording->ir.size());
    points = std::max(kRecordingRateHz, finger.recording->rate_hz) / loop.frequency_hz;
  } else if (finger.present) {
    const double rate_bpm = finger.pulse_rate_bpm.value();
    const double beats =
        finger.respiration_pct > 0 ? std::max(1.0, std::round(rate_bpm / finger.respiration_bpm)) : 1;
    loop.frequency_hz = rate_bpm / 60 / beats;
    points = beats * kPointsPerBeat;
  }
  if (finger.respiration_pct > 0) {
    const double loops_bpm = 60 * loop.frequency_hz;
    loop.finger.respiration_bpm = loops_bpm * std::max(1.0, std::round(finger.respiration_bpm / loops_bpm));
  }

  const size_t count = std::clamp<size_t>(std::lround(points), 2, max_points);
  FingerLight light(1);
  light.present(loop.finger, 0);
  for (size_t i = 0; i < count; ++i) {
    const Light now = light.at(static_cast<double>(i) / static_cast<double>(count) / loop.frequency_hz);
    loop.red.push_back(now.red);
    loop.ir.push_back(now.ir);
  }
  return loop;
}

}  // namespace oxirig
