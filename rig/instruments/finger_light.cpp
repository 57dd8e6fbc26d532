#include "rig/instruments/finger_light.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace oxirig {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
/// With no finger in the way, this much more light reaches the photodiode.
constexpr double kOpenSensorGain = 8;

/// A bump that rises faster than it falls, repeated once a beat.
double bump(double phase, double centre, double rise, double fall) {
  double sum = 0;
  for (const double beat : {-1.0, 0.0, 1.0}) {
    const double distance = phase - centre + beat;
    sum += std::exp(-0.5 * std::pow(distance / (distance < 0 ? rise : fall), 2));
  }
  return sum;
}

/// Plays forwards in a loop.
double play(const std::vector<float>& samples, double position) {
  const auto index = static_cast<size_t>(position);
  return std::lerp(samples[index % samples.size()], samples[(index + 1) % samples.size()],
                   position - static_cast<double>(index));
}

}  // namespace

PulseShape::PulseShape(const Finger& finger) {
  for (size_t i = 0; i <= kPoints; ++i) {
    const double phase = static_cast<double>(i) / kPoints;
    table_[i] = finger.sine ? -std::cos(kTurn * phase)
                            : bump(phase, 0.20, 0.065, 0.095) +
                                  finger.dicrotic_pct / 100 * bump(phase, 0.52, 0.08, 0.15);
  }
  const auto [least, most] = std::ranges::minmax(table_);
  for (double& value : table_) value = (value - least) / (most - least);
}

double PulseShape::operator()(double phase) const {
  const double position = (phase - std::floor(phase)) * kPoints;
  const size_t index = std::min(static_cast<size_t>(position), kPoints - 1);
  return table_[index] + (table_[index + 1] - table_[index]) * (position - static_cast<double>(index));
}

FingerLight::FingerLight(uint64_t seed) : random_(seed), shape_(finger_), phase_(random_.uniform()) {
  for (double& phase : motion_phases_) phase = random_.uniform(0, kTurn);
}

void FingerLight::present(const Finger& finger, double time_s) {
  at(time_s);
  finger_ = finger;
  shape_ = PulseShape(finger);
  presented_s_ = time_s;
  lit_ = true;
}

/// Unit rms, from tones across the band in which a hand moves.
double FingerLight::motion(double time_s) const {
  constexpr std::array<double, 6> kTonesHz = {0.31, 0.57, 0.83, 1.37, 2.21, 3.43};
  double sum = 0;
  for (size_t i = 0; i < kTonesHz.size(); ++i)
    sum += std::sin(kTurn * kTonesHz[i] * time_s + motion_phases_[i]);
  return sum / std::sqrt(kTonesHz.size() / 2.0);
}

Light FingerLight::at(double time_s) {
  const double elapsed_s = std::max(0.0, time_s - presented_s_);
  std::optional<Finger> ramped;
  const Finger& now = finger_.ramp ? ramped.emplace(finger_.after(elapsed_s)) : finger_;
  phase_ += (time_s - last_s_) * now.pulse_rate_bpm.value_or(0) / 60;
  last_s_ = time_s;
  if (!lit_) return {};

  Light light{
      .red = now.transmission_pct / 100, .ir = now.transmission_pct / 100, .ambient = now.ambient_pct / 100};
  if (now.mains_pct > 0)
    light.ambient += now.mains_pct / 100 * std::pow(std::sin(kTurn * now.mains_hz * time_s), 2);
  if (!now.present) return {light.red * kOpenSensorGain, light.ir * kOpenSensorGain, light.ambient};

  const double perfusion = now.perfusion_pct.value_or(0) / 100;
  double blood = 0;
  if (now.recording) {
    light.red *= play(now.recording->red, elapsed_s * now.recording->rate_hz);
    light.ir *= play(now.recording->ir, elapsed_s * now.recording->rate_hz);
  } else {
    blood = shape_(phase_);
  }
  // Breathing moves blood, which absorbs as the pulse does. Motion moves the sensor, which dims both alike.
  if (now.respiration_pct > 0)
    blood += now.respiration_pct / 200 * std::sin(kTurn * now.respiration_bpm / 60 * time_s);
  const double moved = now.motion_pct > 0 ? perfusion * now.motion_pct / 100 * motion(time_s) : 0;
  const auto noise = [&] { return now.noise_pct > 0 ? random_.normal(0, now.noise_pct / 100) : 0.0; };
  light.red *= std::max(0.0, 1 - perfusion * now.ratio.value_or(1) * blood + moved + noise());
  light.ir *= std::max(0.0, 1 - perfusion * blood + moved + noise());
  return light;
}

}  // namespace oxirig
