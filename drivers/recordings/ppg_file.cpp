#include "drivers/recordings/ppg_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "drivers/recordings/timeline.h"
#include "rig/signal/pleth/filters.h"

namespace oxirig {
namespace {

/// By the usual curve this is 79 %, which few logs hold, and it is what a healthy finger gives with its
/// colours swapped.
constexpr double kSuspiciousRatio = 1.25;

/// The median SpO2 that the logging device itself showed, if the file has it.
std::optional<double> logged_spo2(const Table& table) {
  std::optional<size_t> column;
  try {
    column = table.find({"spo2"}, Table::Match::whole);
  } catch (const InputError&) {
    return std::nullopt;  // two such columns: neither can vouch for the colours
  }
  std::vector<double> values = column ? table.numbers(*column) : std::vector<double>();
  std::erase_if(values, [](double value) { return !(value >= 50 && value <= 100); });
  return values.empty() ? std::nullopt : std::optional(quantile(values, 0.5));
}

void warn_of_swap(const Table& table, const PpgOptions& options, PpgFile& file) {
  const double ratio = file.pulse.ratio.value;
  const auto shown = logged_spo2(table);
  const Curve usual;
  const bool suspicious =
      shown ? std::abs(usual.spo2(1 / ratio) - *shown) + 8 < std::abs(usual.spo2(ratio) - *shown)
            : ratio > kSuspiciousRatio;
  if (!suspicious) return;
  file.warnings.push_back(fmt::format(
      "Red and IR look swapped: R = {0:.2f}, and the other way round it would be {1:.2f}. Unless the "
      "saturation really was that {2}, exchange them with {3}red and {3}ir.",
      ratio, 1 / ratio, ratio > 1 ? "low" : "high", options.option_prefix));
}

void warn_of_skipped(const Table& table, PpgFile& file) {
  size_t used = 0;
  for (const RowSpan& span : file.used) used += span.last - span.first;
  if (used == table.rows()) return;
  file.warnings.push_back(fmt::format(
      "Skipped {} of {} rows as transients or as having no finger; the pulse is from line {} to line {}.",
      table.rows() - used, table.rows(), table.line(file.used.front().first),
      table.line(file.used.back().last - 1)));
}

}  // namespace

PpgFile read_ppg_file(const std::filesystem::path& path, const PpgOptions& options) {
  const Table table = read_table(path);
  const size_t red =
      table.require({"red", "red adc", "red raw", "red count", "rd", "rot", "660", "660nm", "led red", "r"},
                    options.red, options.option_prefix + "red");
  const size_t ir = table.require(
      {"ir", "infrared", "infra red", "ir adc", "ir raw", "ir count", "nir", "940", "940nm", "880nm"},
      options.ir, options.option_prefix + "ir");
  if (red == ir)
    throw InputError({table.file()},
                     fmt::format("{} is given for both red and IR. Name two columns.", table.describe(red)));

  PpgFile file{
      .red_column = table.describe(red), .ir_column = table.describe(ir), .warnings = table.warnings()};
  Timeline timeline = read_timeline(table, options, {red, ir}, file.warnings);
  file.rate_hz = timeline.rate_hz;
  file.log = {std::move(timeline.time_s), table.numbers(red), table.numbers(ir)};
  FingerLog found = read_finger_log(file.log, file.rate_hz);
  if (!found.result.pulse || found.result.pulse->ratio.value < 0.05) {
    throw InputError(
        {table.file()},
        fmt::format("there is no pulse in both {} and {} at {:.4g} Hz. Check the columns and the rate; they "
                    "must hold raw light levels, for at least four beats.",
                    file.red_column, file.ir_column, file.rate_hz));
  }
  file.used = std::move(found.used);
  file.pleth = found.result;
  file.pulse = *found.result.pulse;
  warn_of_skipped(table, file);
  warn_of_swap(table, options, file);
  return file;
}

}  // namespace oxirig
