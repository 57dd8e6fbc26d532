#include "reports/certificate/fit_figures.h"

#include <cmath>

#include "reports/format/numbers.h"
#include "reports/page/plot.h"

namespace oxirig {
namespace {

using Drawn = PlotSeries::Style;

void add_point(PlotSeries& series, double x, double y) {
  series.x.push_back(x);
  series.y.push_back(y);
}

/// The prediction band, about the curve or about zero.
PlotSeries band_series(const Fit& fit, bool about_curve) {
  PlotSeries band{.style = Drawn::band, .label = "95 % prediction"};
  for (const BandPoint& point : fit.band) {
    band.x.push_back(point.ratio);
    band.low.push_back((about_curve ? point.spo2 : 0) - point.prediction);
    band.high.push_back((about_curve ? point.spo2 : 0) + point.prediction);
  }
  return band;
}

void add_fitted_points(Plot& plot, const Fit& fit, bool as_residuals) {
  PlotSeries points{.style = Drawn::dots, .label = "points"};
  PlotSeries outliers{.style = Drawn::crosses, .label = "outliers", .colour = ink::kRed};
  for (const FittedPoint& fitted : fit.points) {
    const CalibrationPoint& point = fitted.point;
    PlotSeries& series = fitted.outlier ? outliers : points;
    add_point(series, point.ratio, as_residuals ? fitted.residual : point.spo2);
    const double error =
        2 * std::hypot(point.spo2_uncertainty, point.ratio_uncertainty * fit.curve.slope(point.ratio));
    series.low.push_back(series.y.back() - error);
    series.high.push_back(series.y.back() + error);
  }
  plot.series.insert(plot.series.end(), {points, outliers});
}

PlotSeries traced(PlotSeries series, const ResponseCurve& curve, const Fit& fit) {
  for (int step = 0; step <= 120; ++step) {
    const double ratio = std::lerp(fit.ratio_min, fit.ratio_max, step / 120.0);
    add_point(series, ratio, curve.spo2(ratio));
  }
  return series;
}

PlotSeries errors_of(PlotSeries series, const Accuracy& accuracy) {
  for (const ReadingPair& pair : accuracy.pairs)
    add_point(series, pair.reference, pair.reading - pair.reference);
  return series;
}

}  // namespace

std::string curve_figure(const Fit& fit, const std::optional<ResponseCurve>& old) {
  Plot plot{.title = "Curve", .x_label = "R", .y_label = "SpO2 (%)", .height = 290};
  plot.series = {band_series(fit, true), traced({.label = "fit"}, fit.curve, fit)};
  if (old) plot.series.push_back(traced({Drawn::dashes, "before", ink::kGrey}, *old, fit));
  add_fitted_points(plot, fit, false);
  return plot_svg(plot);
}

std::string residual_figure(const Fit& fit) {
  Plot plot{.title = "Residuals", .x_label = "R", .y_label = "point minus curve (%)", .height = 290};
  plot.series = {band_series(fit, false)};
  add_fitted_points(plot, fit, true);
  plot.rules = {{0}, {-0.05, "", "none"}, {0.05, "", "none"}};  // so that rounding noise is not magnified
  return plot_svg(plot);
}

std::string bland_altman_figure(const Accuracy& accuracy, const std::string& title) {
  Plot plot{.title = title,
            .x_label = "mean of reading and reference (%)",
            .y_label = "reading minus reference (%)"};
  PlotSeries points{.style = Drawn::dots};
  for (const ReadingPair& pair : accuracy.pairs) {
    add_point(points, (pair.reading + pair.reference) / 2, pair.reading - pair.reference);
  }
  plot.series = {points};
  const double bias = accuracy.overall.bias.value_or(0);
  plot.rules = {{bias, "bias " + format_fixed(bias, 2), ink::kBlue}, {-0.05, "", "none"}, {0.05, "", "none"}};
  if (const double reach = 1.96 * accuracy.overall.sd.value_or(0); reach > 0.01) {
    plot.rules.push_back({bias + reach, "+1.96 SD: " + format_fixed(bias + reach, 2)});
    plot.rules.push_back({bias - reach, "-1.96 SD: " + format_fixed(bias - reach, 2)});
  }
  return plot_svg(plot);
}

std::string before_after_figure(const Calibration& calibration) {
  return plot_svg({.title = "Before and after",
                   .x_label = "reference SpO2 (%)",
                   .y_label = "board minus reference (%)",
                   .series = {errors_of({Drawn::rings, "before", ink::kAmber}, calibration.before),
                              errors_of({Drawn::dots, "after", ink::kGreen}, calibration.after)},
                   .rules = {{0}}});
}

std::string lot_figure(const Lot& lot) {
  Plot plot{.title = "Arms of each board", .y_label = "Arms (%)"};
  PlotSeries common{.style = Drawn::dots, .label = "with the lot's curve"};
  PlotSeries own{.style = Drawn::rings, .label = "with its own", .colour = ink::kGreen};
  for (const LotBoard& board : lot.boards) {
    add_point(common, static_cast<double>(plot.x_names.size()), board.arms);
    add_point(own, common.x.back(), board.own_arms.value_or(NAN));
    plot.x_names.push_back(board.board.size() > 11 ? "#" + std::to_string(plot.x_names.size() + 1)
                                                   : board.board);
  }
  plot.series = {own, common};
  plot.rules = {{0}, {lot.max_arms, "limit", ink::kRed}};
  return plot_svg(plot);
}

}  // namespace oxirig
