// What a person should know before trusting a fit.
#pragma once

#include "rig/calibration/regression.h"

namespace oxirig {

/// Sets the fit's `warnings` and `model_fits`.
void review_fit(Fit& fit, const Regression& regression, const FitOptions& options);

}  // namespace oxirig
