// The light that a Finger lets through, moment by moment: what a programmable stimulus has to reproduce.
#pragma once

#include <array>
#include <cstdint>

#include "rig/base/random.h"
#include "rig/config/finger.h"

namespace oxirig {

struct Light {
  /// The share of each LED's light that arrives: 1 for the levelled finger between beats.
  double red = 0;
  double ir = 0;
  /// Light that arrives with the LEDs off, against the levelled infrared light.
  double ambient = 0;
};

/// Anything that can shine on a virtual board.
class LightSource {
 public:
  virtual ~LightSource() = default;
  /// Times come in nearly rising order.
  virtual Light at(double time_s) = 0;
};

/// Blood volume over one beat, from 0 at its foot to 1 at the systolic peak.
class PulseShape {
 public:
  explicit PulseShape(const Finger& finger);
  /// `phase` is in beats, and wraps.
  double operator()(double phase) const;

 private:
  static constexpr size_t kPoints = 1024;
  std::array<double, kPoints + 1> table_{};
};

/// Dark until a finger is presented. The pulse keeps its phase from one finger to the next.
class FingerLight : public LightSource {
 public:
  explicit FingerLight(uint64_t seed);
  void present(const Finger& finger, double time_s);
  void go_dark() { lit_ = false; }
  Light at(double time_s) override;

 private:
  double motion(double time_s) const;

  Random random_;
  Finger finger_;
  PulseShape shape_;
  bool lit_ = false;
  double presented_s_ = 0;
  double last_s_ = 0;
  double phase_ = 0;
  std::array<double, 6> motion_phases_{};
};

}  // namespace oxirig
