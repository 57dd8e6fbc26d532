// The plots of a fit and of a calibration, as SVG.
#pragma once

#include "rig/calibration/calibration.h"
#include "rig/calibration/lot.h"

namespace oxirig {

/// `old` is the curve that the board had, where it is known.
std::string curve_figure(const Fit& fit, const std::optional<ResponseCurve>& old);
std::string residual_figure(const Fit& fit);
/// Differences against means, with the bias and the 95 % limits of agreement.
std::string bland_altman_figure(const Accuracy& accuracy, const std::string& title);
std::string before_after_figure(const Calibration& calibration);
std::string lot_figure(const Lot& lot);

}  // namespace oxirig
