// Noise and interference in the pulse's own band, which no filter can part from it.
#pragma once

#include <vector>

#include "rig/signal/pleth/beats.h"

namespace oxirig {

/// A pulse of 300 a minute has next to nothing above this, and mains hum is just beyond it.
inline constexpr double kNoiseAboveHz = 40;

/// There must be two upstrokes or more.
Residual measure_residual(const Stretch& stretch, const std::vector<double>& upstrokes_s, double red_lead_s);

}  // namespace oxirig
