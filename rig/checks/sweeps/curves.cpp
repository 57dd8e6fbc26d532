#include "rig/checks/sweeps/curves.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace oxirig {
namespace {

struct FittedLine {
  double slope = 0;
  double intercept = 0;
  double slope_uncertainty = 0;
  double intercept_uncertainty = 0;

  double at(double x) const { return intercept + slope * x; }
};

FittedLine fit_line(CurvePoints points) {
  const auto count = static_cast<double>(points.size());
  double mean_x = 0;
  double spread = 0;
  for (const CurvePoint& point : points) mean_x += point.x / count;
  for (const CurvePoint& point : points) spread += std::pow(point.x - mean_x, 2);
  FittedLine line;
  for (const CurvePoint& point : points) {
    const double slope_weight = (point.x - mean_x) / spread;
    const double intercept_weight = 1 / count - mean_x * slope_weight;
    line.slope += slope_weight * (point.y - points[0].y);
    line.intercept += intercept_weight * point.y;
    line.slope_uncertainty = std::hypot(line.slope_uncertainty, slope_weight * point.uncertainty);
    line.intercept_uncertainty = std::hypot(line.intercept_uncertainty, intercept_weight * point.uncertainty);
  }
  return line;
}

/// Keeps the error that is largest in size, with where it was.
void keep_worst(Reading& worst, double error, double uncertainty, double x) {
  if (worst.state == Reading::State::measured && std::abs(error) <= worst.value) return;
  worst = Reading::of(std::abs(error), std::abs(uncertainty));
  worst.note = fmt::format("worst at {:g}", x);
}

Reading no_response() { return Reading::missing("it does not change over the sweep"); }

/// Walks away from the peak. Between points the response is taken as straight in dB against log frequency.
Reading corner_beside(CurvePoints points, ptrdiff_t peak, ptrdiff_t direction, double drop_db) {
  const double level = points[peak].y - drop_db;
  for (ptrdiff_t i = peak + direction; i >= 0 && i < std::ssize(points); i += direction) {
    const CurvePoint& inside = points[i - direction];
    const CurvePoint& outside = points[i];
    if (outside.y > level || outside.x <= 0 || inside.x <= 0) continue;
    const double log_per_db = std::log(outside.x / inside.x) / (inside.y - outside.y);
    const double corner = inside.x * std::exp(log_per_db * (inside.y - level));
    const double level_uncertainty =
        std::hypot(std::max(inside.uncertainty, outside.uncertainty), points[peak].uncertainty);
    return Reading::of(corner, corner * std::abs(log_per_db) * level_uncertainty);
  }
  return Reading::missing(fmt::format("the response does not fall by {:g} dB within the sweep", drop_db));
}

}  // namespace

std::vector<Reading> line_through(CurvePoints points) {
  const FittedLine line = fit_line(points);
  const double span = line.slope * (points.back().x - points.front().x);
  Reading worst = no_response();
  for (const CurvePoint& point : points) {
    if (span != 0)
      keep_worst(worst, 100 * (point.y - line.at(point.x)) / span, 100 * point.uncertainty / span, point.x);
  }
  return {Reading::of(line.slope, line.slope_uncertainty),
          Reading::of(line.intercept, line.intercept_uncertainty), worst};
}

std::vector<Reading> saturation_of(CurvePoints linear, CurvePoints all) {
  const FittedLine line = fit_line(linear);
  if (line.slope == 0) return {no_response(), no_response()};
  const CurvePoint& last = all.back();
  const double knee = (last.y - line.intercept) / line.slope;
  const double spread =
      std::hypot(last.uncertainty, line.intercept_uncertainty, knee * line.slope_uncertainty);
  return {Reading::of(knee, std::abs(spread / line.slope)), Reading::of(last.y, last.uncertainty)};
}

std::vector<Reading> converter_errors(CurvePoints points) {
  const CurvePoint& first = points.front();
  const double codes = points.back().x - first.x;
  const double lsb = (points.back().y - first.y) / codes;
  Reading dnl = no_response();
  Reading inl = no_response();
  for (size_t i = 1; lsb != 0 && i < points.size(); ++i) {
    const CurvePoint& point = points[i];
    const CurvePoint& before = points[i - 1];
    keep_worst(dnl, (point.y - before.y) / lsb - (point.x - before.x),
               std::hypot(point.uncertainty, before.uncertainty) / lsb, point.x);
    keep_worst(inl, (point.y - first.y) / lsb - (point.x - first.x),
               std::hypot(point.uncertainty, first.uncertainty) / lsb, point.x);
  }
  return {Reading::of(lsb, std::hypot(first.uncertainty, points.back().uncertainty) / codes), dnl, inl};
}

std::vector<Reading> gain_errors(CurvePoints points) {
  std::vector<CurvePoint> gains;
  for (const CurvePoint& point : points) {
    if (point.x != 0) gains.push_back({point.x, point.y / point.x, std::abs(point.uncertainty / point.x)});
  }
  std::sort(gains.begin(), gains.end(), [](const CurvePoint& a, const CurvePoint& b) { return a.y < b.y; });
  const CurvePoint median = gains[gains.size() / 2];
  Reading worst = no_response();
  for (const CurvePoint& gain : gains) {
    if (median.y != 0)
      keep_worst(worst, 100 * (gain.y / median.y - 1), 100 * gain.uncertainty / median.y, gain.x);
  }
  return {Reading::of(median.y, median.uncertainty), worst};
}

std::vector<Reading> corners_of(CurvePoints points, double low_drop_db, double high_drop_db) {
  const auto peak = std::ranges::max_element(points, {}, &CurvePoint::y) - points.begin();
  return {Reading::of(points[peak].y, points[peak].uncertainty), corner_beside(points, peak, -1, low_drop_db),
          corner_beside(points, peak, 1, high_drop_db)};
}

std::vector<Reading> leak_into(CurvePoints points) {
  constexpr double kLeastLeakPct = 1e-6;
  const CurvePoint& first = points.front();
  Reading leak;
  for (const CurvePoint& point : points.subspan(1)) {
    const double scale = 100 / (point.x - first.x);
    keep_worst(leak, (point.y - first.y) * scale, std::hypot(point.uncertainty, first.uncertainty) * scale,
               point.x);
  }
  // A leak that is lost in the noise shows only that the rejection is at least this.
  Reading rejection =
      Reading::of(-20 * std::log10(std::max(leak.value + 2 * leak.uncertainty, kLeastLeakPct) / 100));
  rejection.note = "at least; the leak's uncertainty is allowed for";
  return {leak, rejection};
}

}  // namespace oxirig
