// A curve as a C header and as a Verilog include.
#pragma once

#include "rig/calibration/fixed_point.h"

namespace oxirig {

/// `origin` says where the curve came from, in comments.
std::string c_header(const Fit& fit, const FixedCurve& fixed, const std::vector<std::string>& origin);
std::string verilog_include(const Fit& fit, const FixedCurve& fixed, const std::vector<std::string>& origin);

/// "Rounding to Q8.8 changes SpO2 by at most 0.0031 % from R = 0.4 to 1.6."
std::string rounding_sentence(const Fit& fit, const FixedCurve& fixed);

}  // namespace oxirig
