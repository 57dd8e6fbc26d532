// The plethysmogram that a board streams in its frames.
#include <algorithm>
#include <cmath>

#include "rig/checks/tally.h"
#include "rig/checks/uart/pleth_readings.h"
#include "rig/checks/uart/uart_checks.h"
#include "rig/checks/uart_tap.h"

namespace oxirig {
namespace {

struct PlethSettings {
  size_t red = 0;
  size_t ir = 0;
  std::optional<size_t> sequence;
  double modulus = 0;
  double rate_hz = 0;
  double red_lead_s = 0;
  double dark_level = 0;  ///< what a field holds with no light
  bool values_are_times = false;
};

class PlethCheck : public Check {
 public:
  PlethCheck(const PlethSettings& settings, const Board& board, const Conditions& conditions)
      : settings_(settings), board_(board), conditions_(conditions), pleth_(settings.red_lead_s) {}

  void feed(const Signals& signals) override {
    for (const Frame& frame : signals.frames) {
      const FieldValue* red = frame.find(settings_.red);
      const FieldValue* ir = frame.find(settings_.ir);
      if (red != nullptr) red_ = *red;  // the two colours may come in frames of their own
      if (ir == nullptr || !red_) continue;
      const double time_s = time_of(frame);
      if (!red_->valid || !ir->valid) continue;
      red_series_.add(time_s, red_->number);
      ir_series_.add(time_s, ir->number);
      if (frame.time_s >= conditions_.settled_s() + conditions_.uart_latency_s)
        pleth_.add(time_s, light(red_->number), light(ir->number));
    }
  }

  void report(Findings& findings) const override {
    if (const auto unreadable = without_uart(board_, conditions_)) {
      for (const auto& entry : pleth_measurements()) findings.add(entry.first, *unreadable);
      return;
    }
    report_pleth(pleth_.result(), conditions_, findings);
    red_series_.report(findings);
    ir_series_.report(findings);
  }

 private:
  double light(double value) const {
    return settings_.values_are_times ? 1 / (value - settings_.dark_level) : value - settings_.dark_level;
  }

  /// Frames come in bursts, so the board's own count of samples is the better clock.
  double time_of(const Frame& frame) {
    double samples = 1;
    if (const FieldValue* sequence = settings_.sequence ? frame.find(*settings_.sequence) : nullptr) {
      samples = sequence->number - last_number_.value_or(sequence->number - 1);
      if (settings_.modulus > 0) samples -= settings_.modulus * std::floor(samples / settings_.modulus);
      last_number_ = sequence->number;
    }
    const double counted_s = last_s_.value_or(frame.time_s) + std::max(samples, 0.0) / settings_.rate_hz;
    const bool adrift = frame.time_s - counted_s >
                        conditions_.uart_latency_s + 0.5 + 0.01 * (counted_s - conditions_.start_s);
    last_s_ = adrift ? frame.time_s : counted_s;
    return *last_s_;
  }

  PlethSettings settings_;
  const Board& board_;
  const Conditions& conditions_;
  Pleth pleth_;
  SeriesBuilder red_series_{"red", "counts"};
  SeriesBuilder ir_series_{"ir", "counts"};
  std::optional<FieldValue> red_;
  std::optional<double> last_number_;
  std::optional<double> last_s_;
};

}  // namespace

CheckRecipe pleth_check(const Setting& table, const Board& board) {
  table.only({"name", "red", "ir", "sequence", "rate", "values", "dark_level", "red_lead"});
  const auto red = frame_field(table, "red", "red", board);
  const auto ir = frame_field(table, "ir", "ir", board);
  if (!red || !ir)
    table.refuse("the frames have no fields 'red' and 'ir'. Name them so in [uart], or name others here.");
  PlethSettings settings{
      .red = *red,
      .ir = *ir,
      .sequence = frame_field(table, "sequence", "sequence", board),
      .rate_hz = board.resolve(table["rate"]).quantity("Hz", 10, 1e5),
      .red_lead_s = table.has("red_lead") ? board.resolve(table["red_lead"]).quantity("s", -0.1, 0.1) : 0,
      .dark_level = table.has("dark_level") ? board.resolve(table["dark_level"]).number() : 0,
      .values_are_times = table.has("values") && table["values"].choice({"light", "time"}) == "time"};
  if (settings.sequence) settings.modulus = board.uart->fields[*settings.sequence].modulus;
  return {.measurements = pleth_measurements(),
          .start =
              [settings, &board](const Conditions& conditions) {
                return std::make_unique<PlethCheck>(settings, board, conditions);
              },
          .diagnose = diagnose_pleth};
}

}  // namespace oxirig
