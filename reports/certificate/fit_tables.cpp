#include "reports/certificate/fit_tables.h"

#include <fmt/core.h>

#include <cmath>

#include "reports/format/numbers.h"

namespace oxirig {
namespace {

std::string hundredths(std::optional<double> value) { return value ? format_fixed(*value, 2) : "-"; }
std::string unless_zero(double value) { return value > 0 ? format_number(value, 2) : ""; }

}  // namespace

TextTable term_table(const Fit& fit) {
  TextTable table{{"Term", ">Value", ">Standard error", ">95 % interval"}};
  for (size_t i = 0; i < fit.terms.size(); ++i) {
    const FitTerm& term = fit.terms[i];
    const std::string at =
        i < fit.curve.knots.size() ? " at R = " + format_number(fit.curve.knots[i], 4) : "";
    table.rows.push_back(
        {term.name + at, format_number(term.value, 6),
         term.standard_error ? format_number(*term.standard_error, 3) : "unknown",
         term.low && term.high ? format_number(*term.low) + " to " + format_number(*term.high) : "unknown"});
  }
  return table;
}

TextTable covariance_table(const Fit& fit) {
  TextTable table{{"Covariance"}};
  for (size_t i = 0; i < std::min(fit.covariance.size(), fit.terms.size()); ++i) {
    table.headers.push_back(">" + fit.terms[i].name);
    PageRow& row = table.rows.emplace_back(PageRow{fit.terms[i].name});
    for (const double value : fit.covariance[i]) row.emplace_back(format_number(value, 3));
  }
  return table;
}

TextTable point_table(const Fit& fit) {
  TextTable table{{"Point", ">R", ">u(R)", ">SpO2", ">u(SpO2)", ">Curve", ">Residual", ""}};
  for (const auto& [point, fitted, residual, outlier] : fit.points) {
    if (table.rows.size() >= 1000 && !outlier) continue;
    table.rows.push_back({point.label, format_fixed(point.ratio, 4), unless_zero(point.ratio_uncertainty),
                          hundredths(point.spo2), unless_zero(point.spo2_uncertainty), hundredths(fitted),
                          hundredths(residual), PageCell(outlier ? "outlier" : "", Tone::bad)});
  }
  return table;
}

TextTable accuracy_table(const std::vector<std::pair<std::string, const Accuracy*>>& sets) {
  TextTable table{{"SpO2 (%)"}};
  for (const auto& [name, accuracy] : sets) {
    if (accuracy->overall.points == 0) continue;
    table.headers.insert(table.headers.end(),
                         {name.empty() ? ">Points" : ">" + name + ": points", ">Bias", ">Arms"});
    std::vector<RangeAccuracy> ranges = accuracy->decades;
    ranges.push_back(accuracy->overall);
    for (size_t i = 0; i < ranges.size(); ++i) {
      if (i == table.rows.size()) table.rows.push_back({ranges[i].range});
      table.rows[i].insert(table.rows[i].end(), {std::to_string(ranges[i].points), hundredths(ranges[i].bias),
                                                 hundredths(ranges[i].arms)});
    }
  }
  return table;
}

TextTable lot_table(const Lot& lot) {
  TextTable table{{"Board", ">Points", ">Bias", ">Arms", ">Arms with its own", "Own curve"}};
  for (const LotBoard& board : lot.boards) {
    Coefficients own = board.own;
    for (auto& [name, value] : own) value = std::round(value * 100) / 100;
    table.rows.push_back(
        {board.board, std::to_string(board.points), hundredths(board.bias),
         PageCell(hundredths(board.arms), board.arms > lot.max_arms ? Tone::bad : Tone::plain),
         hundredths(board.own_arms), describe_coefficients(own)});
  }
  return table;
}

std::string fit_sentence(const Fit& fit) {
  return fmt::format("{} from R = {} to {}, {} of freedom{}.", count_of(fit.points.size(), "point"),
                     format_number(fit.ratio_min, 4), format_number(fit.ratio_max, 4),
                     count_of(fit.degrees_of_freedom, "degree"),
                     fit.residual_sd ? ", residual SD " + format_fixed(*fit.residual_sd, 3) + " %" : "");
}

}  // namespace oxirig
