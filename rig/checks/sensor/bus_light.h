// The light in a sensor chip's raw samples: their range, and the pulse.
#pragma once

#include "rig/checks/tally.h"
#include "rig/links/sensors/sensor_source.h"
#include "rig/signal/pleth/pleth.h"

namespace oxirig {

class BusLight {
 public:
  explicit BusLight(const Conditions& conditions) : conditions_(conditions) {}

  void add(const Frame& frame, const SensorSource& source);
  /// Samples have been lost here.
  void interrupt();
  /// The firmware has trimmed an LED's current, so a jump in the next samples is no part of the pulse.
  void expect_jump();

  /// Adds the four counts and all of pleth_measurements().
  void report(const SensorSource& source, Findings& findings) const;
  /// Of the samples so far.
  std::optional<double> mean(SampleField colour) const;

 private:
  struct Colour {
    Extremes counts;
    SeriesBuilder series;
    double sum = 0;
    double samples = 0;
    double gain = 1;  ///< that undoes the jumps
    double last = 0;
    double before_last = 0;

    double take(double time_s, double count, bool may_jump);
  };
  struct Sample {
    double number = 0;
    double red = 0;
    double ir = 0;
  };

  void add_numbered(const Sample& sample, const SensorSource& source);
  PlethResult timed_result(const SensorSource& source) const;

  const Conditions& conditions_;
  Colour red_{.series{"red", "counts"}};
  Colour ir_{.series{"ir", "counts"}};
  Pleth pleth_;
  int jump_within_ = 0;
  std::optional<double> last_s_;
  bool numbered_ = false;
  /// Numbered samples are spaced by this rate, and the result is then put right by the true one.
  std::optional<double> assumed_hz_;
  std::vector<Sample> waiting_;
};

}  // namespace oxirig
