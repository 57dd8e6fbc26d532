// Whether one curve serves a whole lot of boards, or each needs its own.
#pragma once

#include "rig/calibration/fit.h"

namespace oxirig {

struct BoardPoints {
  std::string board;
  std::vector<CalibrationPoint> points;
};

struct LotBoard {
  std::string board;
  size_t points = 0;
  double bias = 0;  ///< these two with the lot's curve
  double arms = 0;
  Coefficients own;  ///< empty where its own fit was refused
  std::optional<double> own_arms;
};

struct Lot {
  std::vector<LotBoard> boards;
  double max_arms = 0;
  bool one_curve_serves = false;  ///< every board is within `max_arms` with it
  double bias_sd = 0;             ///< from board to board
  /// Of boards that differ as much as these do, if in truth they were all alike.
  std::optional<double> p_value;
  std::string conclusion;
};

struct LotFit {
  Fit fit;  ///< through all of the points
  Lot lot;
};

/// Takes two boards or more. Throws FitRefused.
LotFit fit_lot(const std::vector<BoardPoints>& boards, const FitOptions& options, double max_arms);

}  // namespace oxirig
