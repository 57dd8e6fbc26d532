#include "rig/jobs/limits/drawn_limits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "reports/statistics/process.h"
#include "rig/base/text.h"
#include "rig/calibration/numerics.h"

namespace oxirig {
namespace {

/// The hard limits hold as much as 3 sigma of the true spread do, with this confidence.
constexpr double kHardSigmas = 3;
constexpr double kConfidence = 0.95;
constexpr double kMarginalSigmas = 2.576;
constexpr double kOutlierSigmas = 3.5;
constexpr double kSigmaPerMad = 1.4826;
constexpr size_t kBoardsToPlaceAStep = 3;

/// Howe's factor for a two-sided tolerance interval.
double tolerance_factor(double boards) {
  double low = 0;
  double high = boards;
  for (int i = 0; i < 60; ++i)
    (numerics::chi_square_chance((low + high) / 2, boards - 1) > kConfidence ? low : high) = (low + high) / 2;
  return kHardSigmas * std::sqrt((boards - 1) * (1 + 1 / boards) / low);
}

/// A value is a board's level plus its step's offset, so that a board that failed early, and so lacks the
/// later steps, counts as much as any. Parts' tolerances multiply, so positive values are taken as
/// logarithms.
class Levels {
 public:
  Levels(const PilotLot& lot, const ProcessMeasurement& measurement) {
    for (const PilotBoard& board : lot.boards) {
      const auto own = board.values.find(measurement.name);
      boards_.push_back(own != board.values.end() && board.left_out_as.empty() ? own->second : ByStep());
      for (const auto& entry : boards_.back()) logarithmic_ = logarithmic_ && entry.second > 0;
    }
    for (ByStep& board : boards_) {
      for (auto& entry : board) entry.second = logarithmic_ ? std::log(entry.second) : entry.second;
    }
    for (const std::string& step : measurement.steps) place(step);
  }

  double value_at(double level) const { return logarithmic_ ? std::exp(level) : level; }
  const std::map<std::string, double>& offsets() const { return offsets_; }
  std::vector<double> of_board(size_t board) const { return levels_of(boards_[board]); }

 private:
  using ByStep = std::map<std::string, double>;

  std::vector<double> levels_of(const ByStep& board) const {
    std::vector<double> levels;
    for (const auto& [step, value] : board) {
      if (offsets_.contains(step)) levels.push_back(value - offsets_.at(step));
    }
    return levels;
  }

  void place(const std::string& step) {
    std::vector<double> differences;
    for (const ByStep& board : boards_) {
      const std::vector<double> levels = levels_of(board);
      if (board.contains(step) && (offsets_.empty() || !levels.empty()))
        differences.push_back(offsets_.empty() ? 0 : board.at(step) - mean_of(levels));
    }
    if (differences.size() >= kBoardsToPlaceAStep) offsets_[step] = median_of(differences);
  }

  std::vector<ByStep> boards_;
  bool logarithmic_ = true;
  std::map<std::string, double> offsets_;
};

/// The median and its deviation find the crowd whatever the bad boards are. The mean and sigma of that crowd
/// then draw the line, as they scatter less.
void mark_outliers(const PilotLot& lot, const ProcessMeasurement& measurement,
                   std::vector<std::string>& reasons) {
  const Levels levels(lot, measurement);
  std::vector<double> all;
  for (size_t i = 0; i < lot.boards.size(); ++i) {
    if (const std::vector<double> own = levels.of_board(i); !own.empty()) all.push_back(mean_of(own));
  }
  double centre = median_of(all);
  std::vector<double> distances = all;
  for (double& distance : distances) distance = std::abs(distance - centre);
  double sigma = kSigmaPerMad * median_of(distances);
  if (sigma == 0) return;
  for (int round = 0; round < 3; ++round) {
    std::vector<double> crowd = all;
    std::erase_if(crowd, [&](double level) { return std::abs(level - centre) > 3 * sigma; });
    centre = mean_of(crowd);
    sigma = deviation_of(crowd);
  }
  for (size_t i = 0; i < lot.boards.size(); ++i) {
    const auto is_far = [&](double level) { return std::abs(level - centre) > kOutlierSigmas * sigma; };
    if (reasons[i].empty() && std::ranges::any_of(levels.of_board(i), is_far))
      reasons[i] = "it lies far from the rest in " + measurement.name;
  }
}

/// To three digits of `width`, away from the centre.
double rounded_outwards(double value, double outwards, double width) {
  const double step = std::pow(10, std::floor(std::log10(width)) - 2);
  return (outwards < 0 ? std::floor(value / step) : std::ceil(value / step)) * step;
}

DrawnLimit draw_limit(const PilotLot& lot, const ProcessMeasurement& measurement,
                      std::vector<std::string>& warnings) {
  const Levels levels(lot, measurement);
  std::vector<double> means;
  std::vector<double> variances;
  for (size_t i = 0; i < lot.boards.size(); ++i) {
    const std::vector<double> own = levels.of_board(i);
    if (!own.empty()) means.push_back(mean_of(own));
    if (own.size() > 1) variances.push_back(std::pow(deviation_of(own), 2));
  }
  if (means.size() < kLeastPilotBoards) {
    throw InputError(fmt::format(
        "only {} sound boards have a value of {}, and limits need {}. Test more, with --on-failure continue.",
        means.size(), measurement.name, kLeastPilotBoards));
  }
  const double centre = mean_of(means);
  if (deviation_of(means) <= 1e-9 * std::abs(centre))
    throw InputError(fmt::format(
        "every run has the same {}, so they are not of different boards. Choose the runs of a real lot.",
        measurement.name));
  const double sigma = std::sqrt(std::pow(deviation_of(means), 2) + mean_of(variances));
  const auto boards = static_cast<double>(means.size());
  DrawnLimit drawn{.old = measurement,
                   .centre = levels.value_at(centre),
                   .sigma = levels.value_at(centre + sigma / 2) - levels.value_at(centre - sigma / 2),
                   .factor = tolerance_factor(boards),
                   .guard_band = 2 * measurement.uncertainty};
  const auto [lowest, highest] = std::ranges::minmax(levels.offsets() | std::views::values);
  const auto edge = [&](double outwards, double offset, double sigmas, double guard) {
    return rounded_outwards(levels.value_at(centre + offset + outwards * sigmas * sigma) + outwards * guard,
                            outwards, drawn.sigma);
  };
  if (measurement.bounds.low) {
    drawn.bounds.low = edge(-1, lowest, drawn.factor, drawn.guard_band);
    drawn.bounds.marginal_low = edge(-1, lowest, kMarginalSigmas, 0);
  }
  if (measurement.bounds.high) {
    drawn.bounds.high = edge(1, highest, drawn.factor, drawn.guard_band);
    drawn.bounds.marginal_high = edge(1, highest, kMarginalSigmas, 0);
  }
  const double sides = measurement.bounds.low && measurement.bounds.high ? 1 : 0.5;
  drawn.expected_yield = 1 - sides * numerics::t_chance(drawn.factor / std::sqrt(1 + 1 / boards), boards - 1);
  for (const PilotBoard& board : lot.boards) {
    double furthest = NAN;
    for (const auto& entry : board.values.contains(measurement.name) ? board.values.at(measurement.name)
                                                                     : std::map<std::string, double>()) {
      if (!(std::abs(furthest - drawn.centre) > std::abs(entry.second - drawn.centre)))
        furthest = entry.second;
    }
    drawn.values.push_back(furthest);
  }
  for (const std::string& step : measurement.steps) {
    const std::string warning = fmt::format(
        "Hardly any board reached step '{}', so the limits may not suit it. Test the lot with --on-failure "
        "continue.",
        step);
    if (!levels.offsets().contains(step) && std::ranges::count(warnings, warning) == 0)
      warnings.push_back(warning);
  }
  return drawn;
}

size_t count_sound(const PilotLot& lot) {
  const auto sound = static_cast<size_t>(std::ranges::count(lot.boards, "", &PilotBoard::left_out_as));
  if (sound < kLeastPilotBoards) {
    throw InputError(
        fmt::format("the lot is too small: it has {} sound boards of {}, and limits need at least {}. Test "
                    "more boards, or widen the filters.",
                    sound, lot.boards.size(), kLeastPilotBoards));
  }
  if (2 * sound < lot.boards.size())
    throw InputError(
        fmt::format("only {} of the lot's {} boards are sound, so it shows no steady process. 'oxirig stats' "
                    "lists why they fail.",
                    sound, lot.boards.size()));
  return sound;
}

}  // namespace

DrawnLimits draw_limits(PilotLot lot) {
  count_sound(lot);
  std::vector<std::string> reasons(lot.boards.size());
  for (const ProcessMeasurement& measurement : lot.measurements) mark_outliers(lot, measurement, reasons);
  for (size_t i = 0; i < reasons.size(); ++i) {
    if (!reasons[i].empty()) lot.boards[i].left_out_as = reasons[i];
  }
  DrawnLimits drawn{.lot = std::move(lot), .expected_yield = 1};
  drawn.boards_used = count_sound(drawn.lot);
  for (const ProcessMeasurement& measurement : drawn.lot.measurements) {
    drawn.limits.push_back(draw_limit(drawn.lot, measurement, drawn.warnings));
    drawn.expected_yield -= 1 - drawn.limits.back().expected_yield;
  }
  return drawn;
}

}  // namespace oxirig
