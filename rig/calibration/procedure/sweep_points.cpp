#include "rig/calibration/procedure/sweep_points.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kBridgePoints = 3;

std::optional<CalibrationPoint> measured_point(const StepRecord& step, const std::string& name) {
  const Measurement* found = step.find(name);
  if (found == nullptr || !found->value || !step.stimulus.contains("spo2")) return std::nullopt;
  return CalibrationPoint{step.name, *found->value, step.stimulus.at("spo2"), found->uncertainty.value_or(0)};
}

std::optional<CalibrationPoint> rigs_point(const StepRecord& step) {
  const auto from_counts = measured_point(step, "reported_ratio");
  return from_counts ? from_counts : measured_point(step, "ratio");
}

/// The readings that can be believed. Some firmware stops at 99 % rather than 100 %.
struct Scale {
  double floor = 1;
  double ceiling = 99;
};

/// Other ends show as the same extreme reading for two stimuli.
Scale scale_of(const std::vector<StepRecord>& steps) {
  std::vector<ReadingPair> pairs = reading_pairs(steps);
  std::sort(pairs.begin(), pairs.end(), [](const auto& a, const auto& b) { return a.reading < b.reading; });
  const auto stuck = [&](size_t i) {
    return pairs[i].reading == pairs[i + 1].reading &&
           std::abs(pairs[i].reference - pairs[i + 1].reference) > 1;
  };
  Scale scale;
  if (pairs.size() < 2) return scale;
  if (stuck(0)) scale.floor = std::max(scale.floor, pairs.front().reading);
  if (stuck(pairs.size() - 2)) scale.ceiling = std::min(scale.ceiling, pairs.back().reading);
  return scale;
}

std::optional<CalibrationPoint> boards_point(const StepRecord& step, const ResponseCurve& held,
                                             const Scale& scale) {
  auto point = measured_point(step, "reported_spo2");
  if (!point) return std::nullopt;
  const double reading = point->ratio;
  const double reach =
      3 * point->ratio_uncertainty;  // a mean just short of the end can hold clamped readings
  if (reading + reach >= scale.ceiling || reading - reach <= scale.floor) return std::nullopt;
  point->ratio = held.ratio(reading);
  if (!std::isfinite(point->ratio)) return std::nullopt;
  point->ratio_uncertainty /= std::abs(held.slope(point->ratio));
  return point;
}

struct RatioGap {
  double rigs_ratio = 0;
  double gap = 0;  ///< the board's R minus the rig's
};

double gap_near(double ratio, std::vector<RatioGap> gaps) {
  std::sort(gaps.begin(), gaps.end(), [&](const RatioGap& a, const RatioGap& b) {
    return std::abs(a.rigs_ratio - ratio) < std::abs(b.rigs_ratio - ratio);
  });
  gaps.resize(std::min(gaps.size(), kBridgePoints));
  double sum = 0;
  for (const RatioGap& gap : gaps) sum += gap.gap;
  return gaps.empty() ? 0 : sum / static_cast<double>(gaps.size());
}

void warn_of_left_out(const std::vector<std::string>& names, std::vector<std::string>& warnings) {
  if (!names.empty())
    warnings.push_back(fmt::format("Left out of the fit, for want of a usable R or SpO2: {}.", join(names)));
}

}  // namespace

std::vector<CalibrationPoint> points_from_readings(const std::vector<StepRecord>& steps,
                                                   const ResponseCurve& held,
                                                   std::vector<std::string>& warnings) {
  const Scale scale = scale_of(steps);
  std::vector<RatioGap> gaps;
  double widest = 0;
  for (const StepRecord& step : steps) {
    const auto boards = boards_point(step, held, scale);
    const auto rigs = rigs_point(step);
    if (!boards || !rigs) continue;
    gaps.push_back({rigs->ratio, boards->ratio - rigs->ratio});
    widest = std::max(widest, std::abs(gaps.back().gap));
  }
  if (widest > 0.05) {
    warnings.push_back(
        fmt::format("The R behind the board's readings is up to {:.2f} from the R in its signals. The new "
                    "coefficients make up for that; check the firmware's arithmetic.",
                    widest));
  }
  std::vector<CalibrationPoint> points;
  std::vector<std::string> left_out;
  for (const StepRecord& step : steps) {
    const auto boards = boards_point(step, held, scale);
    auto point = boards ? boards : rigs_point(step);
    if (point && !boards) {
      point->ratio += gap_near(point->ratio, gaps);
      point->label += " (R from the signals)";
    }
    if (point) {
      points.push_back(*point);
    } else {
      left_out.push_back(step.name);
    }
  }
  warn_of_left_out(left_out, warnings);
  return points;
}

std::vector<CalibrationPoint> points_from_measurement(const std::vector<StepRecord>& steps,
                                                      const std::string& name,
                                                      std::vector<std::string>& warnings) {
  std::vector<CalibrationPoint> points;
  std::vector<std::string> left_out;
  for (const StepRecord& step : steps) {
    if (const auto point = measured_point(step, name)) {
      points.push_back(*point);
    } else {
      left_out.push_back(step.name);
    }
  }
  warn_of_left_out(left_out, warnings);
  return points;
}

std::vector<ReadingPair> reading_pairs(const std::vector<StepRecord>& steps) {
  std::vector<ReadingPair> pairs;
  for (const StepRecord& step : steps) {
    const Measurement* reading = step.find("reported_spo2");
    if (reading == nullptr || !reading->value || !step.stimulus.contains("spo2")) continue;
    pairs.push_back({step.name, step.stimulus.at("spo2"), *reading->value});
  }
  return pairs;
}

}  // namespace oxirig
