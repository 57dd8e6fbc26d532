// A logged waveform made fit to play as a stimulus.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "drivers/recordings/ppg_file.h"
#include "rig/signal/pleth/filters.h"

namespace oxirig {
namespace {

/// Slower than any pulse, and than most breathing.
constexpr double kDriftBelowHz = 0.1;

/// One colour of a span against its own slow level. A hole keeps the value before it.
std::vector<double> levelled(const std::vector<double>& light, const RowSpan& span, double rate_hz) {
  std::vector<double> values(light.begin() + static_cast<ptrdiff_t>(span.first),
                             light.begin() + static_cast<ptrdiff_t>(span.last));
  for (size_t i = 1; i < values.size(); ++i) values[i] = values[i] > 0 ? values[i] : values[i - 1];
  const std::vector<double> level = smoothed(values, kDriftBelowHz / rate_hz);
  for (size_t i = 0; i < values.size(); ++i) values[i] /= level[i];
  return values;
}

void append_span(const PpgFile& file, const RowSpan& span, std::vector<double>& red,
                 std::vector<double>& ir) {
  const std::vector<double> own_red = levelled(file.log.red, span, file.rate_hz);
  const std::vector<double> own_ir = levelled(file.log.ir, span, file.rate_hz);
  const auto beat = std::min(static_cast<ptrdiff_t>(60 / file.pulse.pulse_rate_bpm.value * file.rate_hz) + 1,
                             std::ssize(own_ir) / 2);
  const ptrdiff_t first = std::max_element(own_ir.begin(), own_ir.begin() + beat) - own_ir.begin();
  const ptrdiff_t last = std::max_element(own_ir.end() - beat, own_ir.end()) - own_ir.begin();
  red.insert(red.end(), own_red.begin() + first, own_red.begin() + last);
  ir.insert(ir.end(), own_ir.begin() + first, own_ir.begin() + last);
}

std::vector<float> brightest_at_one(const std::vector<double>& values) {
  const double bright = quantile(values, 0.95);
  std::vector<float> scaled(values.size());
  std::transform(values.begin(), values.end(), scaled.begin(),
                 [&](double value) { return static_cast<float>(value / bright); });
  return scaled;
}

PpgOptions options_in(const Setting& table) {
  table.only({"file", "red", "ir", "time", "rate"});
  const auto column = [&](const char* key) -> std::string {
    if (!table.has(key)) return "";
    return table[key].is_text() ? table[key].text() : std::to_string(table[key].integer(1, 1024));
  };
  return {column("red"), column("ir"), column("time"),
          table.has("rate") ? std::optional(table["rate"].quantity("Hz", 10, 1e4)) : std::nullopt,
          "the key "};
}

}  // namespace

std::shared_ptr<const Recording> load_recording(const Setting& setting) {
  const PpgOptions options =
      setting.is_table() ? options_in(setting) : PpgOptions{.option_prefix = "the key "};
  const std::filesystem::path path = (setting.is_table() ? setting["file"] : setting).path();
  PpgFile file;
  try {
    file = read_ppg_file(path, options);
  } catch (const InputError& error) {
    setting.refuse(error.what());
  }
  std::vector<double> red;
  std::vector<double> ir;
  for (const RowSpan& span : file.used) append_span(file, span, red, ir);
  if (ir.empty())
    setting.refuse(fmt::format("{} holds too few beats to play. Record for longer.", path.string()));
  return std::make_shared<Recording>(
      Recording{path.filename().string(), file.rate_hz, brightest_at_one(red), brightest_at_one(ir)});
}

}  // namespace oxirig
