// Telling interference from noise, for a diagnosis.
#pragma once

#include <span>

namespace oxirig {

/// As an rms share of the light. Below it, nobody will ask what kind of noise there is.
inline constexpr double kNoiseWorthNaming = 5e-4;

/// In cycles a sample, where one frequency has most of the power of the latest values; otherwise 0.
double strongest_tone(std::span<const double> values);

}  // namespace oxirig
