#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "reports/format/numbers.h"
#include "reports/page/page.h"
#include "reports/page/plot.h"
#include "reports/statistics/views/statistics_listings.h"
#include "reports/statistics/views/views.h"

namespace oxirig {
namespace {

using Mark = PlotSeries::Style;

constexpr size_t kMeasurementsDrawn = 8;
constexpr size_t kPointsDrawn = 200;
constexpr size_t kCausesDrawn = 10;

void add_point(PlotSeries& series, size_t x, double y) {
  series.x.push_back(static_cast<double>(x));
  series.y.push_back(y);
}

void add_listing(Page& page, const Listing& listing, const std::string& figure = "") {
  if (listing.rows.empty()) return;
  page.heading(listing.title);
  page.figures({figure});
  std::vector<PageRow> rows;
  rows.reserve(listing.rows.size());
  for (const auto& row : listing.rows) rows.emplace_back(row.begin(), row.end());
  page.table(listing.headers, rows);
}

std::string pareto_figure(const std::vector<CauseCount>& causes) {
  Plot plot{.title = "Pareto of causes", .y_label = "% of failures", .wide = true};
  PlotSeries bars{.style = Mark::bars, .label = "share", .colour = ink::kRed};
  PlotSeries sum{.label = "cumulative"};
  for (size_t i = 0; i < std::min(causes.size(), kCausesDrawn); ++i) {
    plot.x_names.push_back(causes[i].cause);
    add_point(bars, i, causes[i].pct);
    add_point(sum, i, causes[i].cumulative_pct);
  }
  plot.series = {bars, sum};
  return plot_svg(plot);
}

std::string histogram_figure(const MeasurementStatistics& m) {
  const Histogram& histogram = m.histogram;
  Plot plot{.title = "Distribution",
            .x_label = m.unit,
            .y_label = "boards",
            .series = {{.style = Mark::bars}},
            .height = 210};
  if (m.capability.cp) plot.title += ", Cp " + format_fixed(*m.capability.cp, 2);
  if (m.capability.cpk) plot.title += ", Cpk " + format_fixed(*m.capability.cpk, 2);
  if (const size_t wild = histogram.below + histogram.above; wild > 0)
    plot.title += fmt::format(" ({} off the scale)", wild);
  for (size_t bin = 0; bin < histogram.counts.size(); ++bin) {
    plot.series[0].x.push_back(histogram.begin + (static_cast<double>(bin) + 0.5) * histogram.bin_width);
    plot.series[0].y.push_back(static_cast<double>(histogram.counts[bin]));
  }
  if (m.low) plot.rules.push_back({*m.low, "low", ink::kRed, true});
  if (m.high) plot.rules.push_back({*m.high, "high", ink::kRed, true});
  return plot_svg(plot);
}

std::string control_figure(const MeasurementStatistics& m, const ControlChart& chart) {
  const auto [centre, lower, upper] = chart.limits;
  // A dead board is drawn at the edge, where it does not flatten the rest.
  const double reach = upper > lower ? 2 * (upper - lower) + std::abs(chart.drift.value_or(0)) : HUGE_VAL;
  bool clamped = false;
  PlotSeries line;
  PlotSeries beyond{.style = Mark::crosses, .colour = ink::kRed};
  for (size_t i = chart.values.size() - std::min(chart.values.size(), kPointsDrawn); i < chart.values.size();
       ++i) {
    const double value = std::clamp(chart.values[i], centre - reach, centre + reach);
    clamped = clamped || value != chart.values[i];
    add_point(line, i + 1, value);
    if (value < lower || value > upper) add_point(beyond, i + 1, value);
  }
  return plot_svg({.title = fmt::format("Control chart, {}{}{}", slot_label(chart.station, chart.slot),
                                        chart.drift ? ": DRIFT" : "", chart.offset ? ": OFFSET" : ""),
                   .x_label = clamped ? "board (far values are drawn at the edge)" : "board",
                   .y_label = m.unit,
                   .series = {line, beyond},
                   .rules = {{centre}, {lower, "LCL", ink::kAmber}, {upper, "UCL", ink::kAmber}},
                   .height = 210});
}

std::string builds_figure(const MeasurementStatistics& m) {
  if (m.builds.size() < 2) return "";
  Plot plot{.title = "By firmware, mean and standard deviation",
            .y_label = m.unit,
            .series = {{.style = Mark::dots}},
            .height = 210};
  for (const BuildTrend& build : m.builds) {
    add_point(plot.series[0], plot.x_names.size(), build.mean);
    plot.series[0].low.push_back(build.mean - build.sigma);
    plot.series[0].high.push_back(build.mean + build.sigma);
    plot.x_names.push_back(build.firmware);
  }
  return plot_svg(plot);
}

bool has_moved(const MeasurementStatistics& m) {
  return std::ranges::any_of(m.charts,
                             [](const ControlChart& chart) { return chart.drift || chart.offset; }) ||
         std::ranges::any_of(m.builds, [](const BuildTrend& build) { return build.shift.has_value(); });
}

void add_measurement_figures(Page& page, const LineStatistics& statistics) {
  size_t drawn = 0;
  for (const MeasurementStatistics* m : by_capability(statistics)) {
    const bool varies = m->capability.sigma_overall > 0;
    if (!has_moved(*m) && ((!varies && m->builds.size() < 2) || ++drawn > kMeasurementsDrawn)) continue;
    page.heading(measurement_title(statistics, *m), has_moved(*m) ? "MOVED" : "", Tone::warning);
    std::vector<std::string> figures = {varies ? histogram_figure(*m) : "", builds_figure(*m)};
    for (const ControlChart& chart : m->charts) figures.push_back(varies ? control_figure(*m, chart) : "");
    page.figures(figures);
  }
}

}  // namespace

std::string statistics_html(const LineStatistics& statistics) {
  Page page("Line statistics", statistics.simulated ? kSimulatedStatistics : "");
  if (statistics.yield.runs == 0) {
    page.paragraph("No run matches.");
    return page.html();
  }
  page.facts(statistics_facts(statistics));
  page.list("Alerts", statistics_alerts(statistics), Tone::warning);
  add_listing(page, pareto_listing(statistics.failures), pareto_figure(statistics.failures));
  add_listing(page, rig_error_listing(statistics.rig_errors));
  for (const Listing& listing : yield_listings(statistics)) add_listing(page, listing);
  add_measurement_figures(page, statistics);
  add_listing(page, capability_listing(statistics, by_capability(statistics)));
  page.paragraph(fmt::format("Measurements are from first tests among the latest {} with a verdict.",
                             count_of(statistics.measured_runs, "run")),
                 Tone::muted);
  return page.html();
}

}  // namespace oxirig
