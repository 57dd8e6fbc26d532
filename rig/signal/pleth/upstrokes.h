// Finding the heartbeats in a stretch of plethysmogram, from 25 to 300 a minute.
#pragma once

#include <span>
#include <vector>

namespace oxirig {

/// The rate of the signal that find_upstrokes() takes.
inline constexpr double kUpstrokeRateHz = 200;

/// The times, from the first sample, at which `blood` rises most steeply in each beat. Empty if it has no
/// rhythm. `noise` is the rms that its white noise would have in samples at this rate.
std::vector<double> find_upstrokes(std::span<const double> blood, double noise);

}  // namespace oxirig
