#include "reports/limits/limits_reports.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "reports/format/numbers.h"
#include "reports/page/page.h"
#include "reports/page/plot.h"
#include "reports/statistics/views/listing.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

using LimitsJson = nlohmann::ordered_json;

constexpr int kDrawnLimitsFormat = 1;

std::string yield_words(double share) { return fmt::format("{:.2f} %", std::floor(1e4 * share) / 100); }

std::string lot_sentence(const DrawnLimits& drawn) {
  return fmt::format(
      "Drawn from {} of {} boards. Of sound boards like them, at least {} are expected to keep to the new "
      "limits.",
      drawn.boards_used, drawn.lot.boards.size(), yield_words(drawn.expected_yield));
}

std::string faults_sentence(const DrawnLimits& drawn) {
  if (drawn.faults_tried == 0) return "";
  if (drawn.let_through.empty())
    return fmt::format("None of the {} catalogued faults passes the new limits.", drawn.faults_tried);
  return fmt::format("The new limits can let through {} of the {} catalogued faults.",
                     drawn.let_through.size(), drawn.faults_tried);
}

std::vector<Listing> limit_listings(const DrawnLimits& drawn) {
  Listing limits{"Limits",
                 {"Measurement", ">Old", ">New", ">Marginal beyond", ">Centre", ">Sigma", ">Guard band",
                  ">Expected yield"}};
  for (const DrawnLimit& limit : drawn.limits) {
    limits.rows.push_back({limit.old.name, format_limits(limit.old.bounds.low, limit.old.bounds.high),
                           format_limits(limit.bounds.low, limit.bounds.high),
                           format_limits(limit.bounds.marginal_low, limit.bounds.marginal_high),
                           format_number(limit.centre, 4), format_number(limit.sigma, 3),
                           format_number(limit.guard_band, 2), yield_words(limit.expected_yield)});
  }
  Listing faults{"Faults that can pass, on virtual boards", {"Fault", ">Now", ">Before", "What it is"}};
  for (const LetThrough& fault : drawn.let_through)
    faults.rows.push_back({fault.fault, fmt::format("{} of {}", fault.passes, fault.boards),
                           fmt::format("{} of {}", fault.passes_before, fault.boards), fault.description});
  Listing left_out{"Boards left out", {"Board", "Why"}};
  for (const PilotBoard& board : drawn.lot.boards) {
    if (!board.left_out_as.empty()) left_out.rows.push_back({printable(board.name), board.left_out_as});
  }
  return {limits, faults, left_out};
}

std::string limit_figure(const DrawnLimit& limit, const PilotLot& lot) {
  Plot plot{.title = limit.old.name, .x_label = "board", .y_label = limit.old.unit, .height = 300};
  PlotSeries used{.style = PlotSeries::Style::dots, .label = "used"};
  PlotSeries left_out{.style = PlotSeries::Style::crosses, .label = "left out", .colour = ink::kRed};
  for (size_t i = 0; i < limit.values.size(); ++i) {
    PlotSeries& series = lot.boards[i].left_out_as.empty() ? used : left_out;
    series.x.push_back(static_cast<double>(i + 1));
    // A dead board would squeeze the rest into a line.
    series.y.push_back(
        std::clamp(limit.values[i], limit.centre - 8 * limit.sigma, limit.centre + 8 * limit.sigma));
  }
  plot.series = {used, left_out};
  const auto rules = [&](const std::optional<double>& low, const std::optional<double>& high,
                         const char* label, const char* colour) {
    for (const std::optional<double>& value : {low, high}) {
      if (value) plot.rules.push_back({*value, label, colour});
    }
  };
  rules(limit.old.bounds.low, limit.old.bounds.high, "old", ink::kGrey);
  rules(limit.bounds.marginal_low, limit.bounds.marginal_high, "marginal", ink::kAmber);
  rules(limit.bounds.low, limit.bounds.high, "new", ink::kRed);
  return plot_svg(plot);
}

LimitsJson bounds_json(const Bounds& bounds) {
  LimitsJson json;
  for (const auto& [key, value] : {std::pair{"min", bounds.low},
                                   {"marginal_min", bounds.marginal_low},
                                   {"marginal_max", bounds.marginal_high},
                                   {"max", bounds.high}})
    json[key] = value ? LimitsJson(*value) : LimitsJson();
  return json;
}

}  // namespace

std::string drawn_limits_text(const DrawnLimits& drawn, const std::string& plan) {
  std::string text = fmt::format("{}Process limits for {}\n{}\n", drawn.lot.simulated ? "SIMULATED: " : "",
                                 printable(plan), lot_sentence(drawn));
  if (drawn.faults_tried > 0) text += faults_sentence(drawn) + "\n";
  for (const Listing& listing : limit_listings(drawn)) text += listing_text(listing);
  for (const std::string& warning : drawn.warnings)
    text += fmt::format("\nwarning: {}\n", printable(warning));
  return text;
}

std::string drawn_limits_json(const DrawnLimits& drawn, const std::string& plan) {
  LimitsJson json = {{"format", kDrawnLimitsFormat},       {"plan", plan},
                     {"simulated", drawn.lot.simulated},   {"boards", drawn.lot.boards.size()},
                     {"boards_used", drawn.boards_used},   {"expected_yield", drawn.expected_yield},
                     {"limits", LimitsJson::array()},      {"left_out", LimitsJson::array()},
                     {"faults_tried", drawn.faults_tried}, {"let_through", LimitsJson::array()},
                     {"warnings", drawn.warnings}};
  for (const DrawnLimit& limit : drawn.limits) {
    json["limits"].push_back({{"name", limit.old.name},
                              {"unit", limit.old.unit},
                              {"old", bounds_json(limit.old.bounds)},
                              {"new", bounds_json(limit.bounds)},
                              {"centre", limit.centre},
                              {"sigma", limit.sigma},
                              {"factor", limit.factor},
                              {"guard_band", limit.guard_band},
                              {"expected_yield", limit.expected_yield}});
  }
  for (const PilotBoard& board : drawn.lot.boards) {
    if (!board.left_out_as.empty())
      json["left_out"].push_back({{"board", board.name}, {"reason", board.left_out_as}});
  }
  for (const LetThrough& fault : drawn.let_through)
    json["let_through"].push_back({{"fault", fault.fault},
                                   {"passes", fault.passes},
                                   {"passes_before", fault.passes_before},
                                   {"boards", fault.boards}});
  return json.dump(1, ' ', false, LimitsJson::error_handler_t::replace) + "\n";
}

std::string drawn_limits_html(const DrawnLimits& drawn, const std::string& plan) {
  Page page("Process limits for " + plan,
            drawn.lot.simulated ? "SIMULATED: these limits come from no real board" : "");
  page.paragraph(lot_sentence(drawn) + " No limit of the specification has moved.");
  page.paragraph(faults_sentence(drawn), drawn.let_through.empty() ? Tone::plain : Tone::warning);
  page.list("Warnings", drawn.warnings, Tone::warning);
  for (const Listing& listing : limit_listings(drawn)) {
    std::vector<PageRow> rows;
    rows.reserve(listing.rows.size());
    for (const std::vector<std::string>& row : listing.rows) rows.emplace_back(row.begin(), row.end());
    if (!rows.empty()) page.heading(listing.title);
    page.table(listing.headers, rows);
  }
  page.heading("Each board's furthest value");
  std::vector<std::string> figures;
  figures.reserve(drawn.limits.size());
  for (const DrawnLimit& limit : drawn.limits) figures.push_back(limit_figure(limit, drawn.lot));
  page.figures(figures);
  return page.html();
}

}  // namespace oxirig
