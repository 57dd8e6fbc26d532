// What a curve of one measurement against a swept value says about a board.
#pragma once

#include <span>

#include "rig/checks/check.h"

namespace oxirig {

struct CurvePoint {
  double x = 0;
  double y = 0;
  double uncertainty = 0;  ///< of y
};

/// Every function takes two or more points in rising order of x, with no x twice.
using CurvePoints = std::span<const CurvePoint>;

/// The least-squares slope and intercept, then the worst residual in percent of the line's span.
std::vector<Reading> line_through(CurvePoints points);
/// The x at which the line through `linear` reaches the y of the last of `all`, and that y.
std::vector<Reading> saturation_of(CurvePoints linear, CurvePoints all);
/// The size of a step, then the worst DNL and INL in steps, by the line through the end points.
/// Where codes are left out, DNL is the error of the whole jump.
std::vector<Reading> converter_errors(CurvePoints points);
/// The median of y / x, then the worst deviation from it in percent.
std::vector<Reading> gain_errors(CurvePoints points);
/// For y in dB: the peak, then the frequencies below and above it where y is down by so much.
std::vector<Reading> corners_of(CurvePoints points, double low_drop_db, double high_drop_db);
/// The worst change of y from the first point, in percent of the change of x, then that as a rejection in dB.
std::vector<Reading> leak_into(CurvePoints points);

}  // namespace oxirig
