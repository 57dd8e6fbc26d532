#include <fmt/core.h>

#include "reports/certificate/certificate.h"
#include "reports/certificate/fit_tables.h"
#include "reports/certificate/source_code.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kMostRowsShown = 40;

/// Leaves out columns that are empty.
std::string aligned(const TextTable& table) {
  std::vector<std::string> lines(table.rows.size() + 1);
  for (size_t column = 0; column < table.headers.size(); ++column) {
    const bool right = table.headers[column].starts_with('>');
    std::vector<std::string> cells = {table.headers[column].substr(right ? 1 : 0)};
    size_t width = 0;
    for (const PageRow& row : table.rows) {
      cells.push_back(printable(row[column].text));
      width = std::max(width, cells.back().size());
    }
    if (width == 0) continue;
    width = std::max(width, cells[0].size());
    for (size_t i = 0; i < lines.size(); ++i) {
      lines[i] += right ? fmt::format("  {:>{}}", cells[i], width) : fmt::format("  {:<{}}", cells[i], width);
    }
  }
  for (std::string& line : lines) line.erase(line.find_last_not_of(' ') + 1);
  return "\n" + join(lines, "\n") + "\n";
}

}  // namespace

std::string fit_text(const FitResult& result) {
  const Fit& fit = result.fit;
  std::string text = result.simulated ? "SIMULATED: these points come from no real board\n" : "";
  text += fit.curve.equation() + "\n" + fit_sentence(fit) + "\n";
  if (!result.columns.empty()) text += result.columns + ".\n";
  text += aligned(term_table(fit));
  if (!result.lot && fit.points.size() <= kMostRowsShown) text += aligned(point_table(fit));
  text += aligned(accuracy_table({{"", &fit.accuracy}}));
  if (result.lot && result.lot->boards.size() <= kMostRowsShown) text += aligned(lot_table(*result.lot));
  if (result.lot) text += "\n" + printable(result.lot->conclusion) + "\n";
  if (result.fixed) text += "\n" + rounding_sentence(fit, *result.fixed) + "\n";
  if (!fit.warnings.empty()) text += "\n";
  for (const std::string& warning : fit.warnings) text += "warning: " + printable(warning) + "\n";
  return text;
}

}  // namespace oxirig
