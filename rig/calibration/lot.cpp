#include "rig/calibration/lot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/calibration/numerics.h"

namespace oxirig {
namespace {

LotBoard judge_board(const BoardPoints& board, Fit& common, const FitOptions& own_options) {
  std::vector<ReadingPair> pairs;
  pairs.reserve(board.points.size());
  for (const CalibrationPoint& point : board.points)
    pairs.push_back({"", point.spo2, common.curve.spo2(point.ratio)});
  const RangeAccuracy accuracy = accuracy_of(pairs).overall;
  LotBoard result{board.board, pairs.size(), accuracy.bias.value(), accuracy.arms.value()};
  try {
    const Fit own = fit_curve(board.points, own_options);
    result.own = own.curve.coefficients();
    result.own_arms = own.accuracy.overall.arms;
  } catch (const FitRefused& refusal) {
    common.warnings.push_back(
        fmt::format("Board {} has no curve of its own: {}", board.board, refusal.what()));
  }
  return result;
}

/// The F test of one curve against a curve for each board.
std::optional<double> chance_of_differences(const std::vector<LotBoard>& boards, size_t terms) {
  double common = 0;
  double own = 0;
  double points = 0;
  for (const LotBoard& board : boards) {
    if (!board.own_arms) return std::nullopt;
    const auto count = static_cast<double>(board.points);
    common += count * board.arms * board.arms;
    own += count * *board.own_arms * *board.own_arms;
    points += count;
  }
  const auto extra = static_cast<double>(terms * (boards.size() - 1));
  const double left = points - extra - static_cast<double>(terms);
  if (left < 1) return std::nullopt;
  return numerics::f_chance((common - own) / extra / std::max(own / left, 1e-18), extra, left);
}

std::string lot_conclusion(const Lot& lot) {
  const auto& boards = lot.boards;
  const LotBoard& worst = *std::max_element(boards.begin(), boards.end(),
                                            [](const auto& a, const auto& b) { return a.arms < b.arms; });
  if (lot.one_curve_serves) {
    return fmt::format("One curve serves all {} boards: the worst, {}, is at {:.2f} % Arms, within {:g} %.",
                       boards.size(), worst.board, worst.arms, lot.max_arms);
  }
  const auto misses = [&](const LotBoard& board) { return board.arms > lot.max_arms; };
  const auto beyond_help = std::count_if(boards.begin(), boards.end(), [&](const LotBoard& board) {
    return misses(board) && !(board.own_arms && *board.own_arms <= lot.max_arms);
  });
  const auto missing = std::count_if(boards.begin(), boards.end(), misses);
  const std::string finding =
      fmt::format("with one curve, {} of {} boards miss {:g} % Arms, and {} is at {:.2f} %.", missing,
                  boards.size(), lot.max_arms, worst.board, worst.arms);
  if (beyond_help == missing) {
    return "Neither one curve nor a curve for each board serves: " + finding +
           " Try another model, or check the points.";
  }
  return "Each board needs its own curve: " + finding +
         (beyond_help > 0 ? fmt::format(" {} would miss it even with their own.", beyond_help) : "");
}

}  // namespace

LotFit fit_lot(const std::vector<BoardPoints>& boards, const FitOptions& options, double max_arms) {
  std::vector<CalibrationPoint> all;
  for (const BoardPoints& board : boards) {
    for (const CalibrationPoint& point : board.points) {
      all.push_back(point);
      all.back().label = board.board + " " + point.label;
    }
  }
  LotFit result{fit_curve(all, options), {.max_arms = max_arms, .one_curve_serves = true}};
  FitOptions own_options = options;
  own_options.knots = result.fit.curve.knots;
  Lot& lot = result.lot;
  std::vector<ReadingPair> biases;
  for (const BoardPoints& board : boards) {
    lot.boards.push_back(judge_board(board, result.fit, own_options));
    lot.one_curve_serves = lot.one_curve_serves && lot.boards.back().arms <= max_arms;
    biases.push_back({.reading = lot.boards.back().bias});
  }
  lot.bias_sd = accuracy_of(biases).overall.sd.value_or(0);
  lot.p_value = chance_of_differences(lot.boards, result.fit.terms.size());
  lot.conclusion = lot_conclusion(lot);
  if (lot.p_value && *lot.p_value < 0.01) {
    result.fit.warnings.emplace_back(
        "The boards differ by more than their noise, so the standard errors of the lot's "
        "curve, which take every point as independent, are too small.");
  }
  return result;
}

}  // namespace oxirig
