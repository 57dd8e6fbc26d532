#include "rig/checks/light_to_time/light_to_time.h"

#include <fmt/core.h>

#include <cmath>

#include "rig/checks/light_to_time/count_errors.h"
#include "rig/checks/light_to_time/count_matcher.h"
#include "rig/checks/light_to_time/count_witness.h"
#include "rig/checks/light_to_time/pin_patterns.h"
#include "rig/checks/probe_filter.h"
#include "rig/checks/uart/pleth_readings.h"
#include "rig/checks/uart/uart_checks.h"
#include "rig/checks/uart_tap.h"

namespace oxirig {
namespace {

/// What a sound counter's synchroniser adds. It only guides the pairing; the plan sets the limit.
constexpr double kSynchroniserClocks = 4;

struct Design {
  double clock_hz = 0;
  double slot_clocks = 0;
  double latency_clocks = kSynchroniserClocks;  ///< more where software puts the LED out
  std::optional<size_t> red_field;
  std::optional<size_t> ir_field;
  std::optional<size_t> sequence_field;
  double sequence_modulus = 0;

  double slot_s() const { return slot_clocks / clock_hz; }
};

Catalogue pin_measurements(const Design& design) {
  const MeasurementInfo micro{.unit = "µs", .per_sample_s = 1e6};
  const MeasurementInfo count{.unit = "counts", .per_sample_s = design.clock_hz};
  Catalogue catalogue = {{"sample_rate_hz", {"Hz"}},
                         {"slot_min_us", micro},
                         {"slot_max_us", micro},
                         {"charge_min_us", micro},
                         {"led_overlaps", {}},
                         {"missing_pulses", {}},
                         {"extra_pulses", {}},
                         {"overflows", {}},
                         {"red_count_min", count},
                         {"red_count_max", count},
                         {"ir_count_min", count},
                         {"ir_count_max", count},
                         {"count_error", count},
                         {"frame_lag", {}},
                         {"pulses_unreported", {}},
                         {"reported_ratio", {"", true}},
                         {"reported_count_max", {"counts"}}};
  catalogue.merge(PinPatterns::measurements());
  catalogue.merge(pleth_measurements());
  return catalogue;
}

class LightToTimeCheck : public Check {
 public:
  LightToTimeCheck(const Design& design, const Board& board, const Conditions& conditions)
      : design_(design),
        board_(board),
        conditions_(conditions),
        settled_s_(conditions.settled_s()),
        slots_(design.slot_s(), conditions),
        matcher_({.period_s = 2 * design.slot_s(),
                  .sequence_modulus = design.sequence_modulus,
                  .tolerance = tolerance(),
                  .timed = conditions.uart == UartSource::pin,
                  .latency_s = conditions.uart_latency_s,
                  .most_skew = design.clock_hz * edge_skew_s(board, conditions)}),
        patterns_(conditions),
        witness_(board, conditions, design.slot_s(), design.slot_clocks),
        pins_(design.slot_s()),
        counts_(design.slot_s()) {}

  void feed(const Signals& signals) override {
    until_s_ = signals.until_s;
    pairs_.clear();
    if (signals.logic != nullptr) slots_.feed(*signals.logic, pairs_);
    for (const PulsePair& pair : pairs_) take_pair(pair);
    for (const Frame& frame : signals.frames) take_frame(frame);
    if (signals.logic == nullptr) return;
    matcher_.advance(until_s_, clock_hz());
    patterns_.feed(*signals.logic);
    witness_.feed(*signals.logic, slots_);
  }

  void report(Findings& findings) const override {
    slots_.report(findings, clock_hz());
    patterns_.report(findings);
    const auto rounding_pct = [&](double total_s) {
      return total_s > 0 ? 100 * conditions_.sample_s() / std::sqrt(6) * settled_pairs_ / total_s : 0;
    };
    report_pleth(pins_.result(), conditions_, findings, rounding_pct(red_total_s_),
                 rounding_pct(ir_total_s_));
    report_counts(findings);
    red_series_.report(findings, clock_hz());
    ir_series_.report(findings, clock_hz());
  }

 private:
  /// By how much a count and its pulse can differ.
  double tolerance() const { return design_.clock_hz * conditions_.sample_s() + design_.latency_clocks; }

  /// The board's own clock, by the length of its slots, so that an error in it is not also taken for a bad
  /// count.
  double clock_hz() const {
    const double measured = design_.slot_clocks / slots_.mean_slot_s().value_or(design_.slot_s());
    return std::abs(measured / design_.clock_hz - 1) < 0.2 ? measured : design_.clock_hz;
  }

  void take_pair(const PulsePair& pair) {
    matcher_.add(pair);
    patterns_.add(pair);
    if (pair.ir_start_s - design_.slot_s() < conditions_.steady_s) return;
    red_series_.add(pair.ir_start_s, pair.red_s);
    ir_series_.add(pair.ir_start_s, pair.ir_s);
    if (pair.ir_start_s - design_.slot_s() < settled_s_) return;
    pins_.add(pair.ir_start_s, 1 / pair.red_s, 1 / pair.ir_s);
    settled_pairs_ += 1;
    red_total_s_ += pair.red_s;
    ir_total_s_ += pair.ir_s;
  }

  void take_frame(const Frame& frame) {
    const FieldValue* red = design_.red_field ? frame.find(*design_.red_field) : nullptr;
    const FieldValue* ir = design_.ir_field ? frame.find(*design_.ir_field) : nullptr;
    if (red == nullptr || ir == nullptr || !red->valid || !ir->valid) return;
    const FieldValue* sequence = design_.sequence_field ? frame.find(*design_.sequence_field) : nullptr;
    const CountFrame counts{frame.time_s,
                            sequence != nullptr ? std::optional(sequence->number) : std::nullopt, red->number,
                            ir->number};
    const auto number = matcher_.add(counts);
    if (number) witness_.add(counts);
    reported_counts_.add(frame.time_s, std::max(red->number, ir->number));
    if (number && frame.time_s >= settled_s_ + conditions_.uart_latency_s + 4 * design_.slot_s()) {
      counts_.add(static_cast<double>(*number) * 2 * design_.slot_s(), 1 / red->number, 1 / ir->number);
    }
  }

  void report_counts(Findings& findings) const {
    auto unreadable = without_uart(board_, conditions_);
    if (!design_.red_field || !design_.ir_field)
      unreadable = Reading::not_applicable("the frames carry no counts");
    if (unreadable) {
      for (const char* name :
           {"count_error", "pulses_unreported", "frame_lag", "reported_ratio", "reported_count_max"})
        findings.add(name, *unreadable);
      return;
    }
    CountMatcher matcher = matcher_;
    matcher.flush(until_s_, clock_hz());
    const Reading unmatched = Reading::missing("no reported count could be paired with a pulse");
    Reading error = matcher.errors().greatest(unmatched.note);
    // Until a few beats have passed, the offset and the clock are provisional.
    error.final_once_broken = until_s_ - conditions_.start_s > 1 + conditions_.uart_latency_s;
    if (!matcher.errors().empty()) error.note = describe_count_errors(matcher.comparisons(), tolerance());
    findings.add("count_error", error);
    findings.add("reported_count_max", reported_counts_.greatest("no frame has carried counts"));
    warn_of_skew(matcher, findings);
    findings.add("pulses_unreported", matcher.errors().empty() ? unmatched : matcher.unreported().reading());
    const auto lag = matcher.typical_lag();
    findings.add("frame_lag", conditions_.uart != UartSource::pin
                                  ? Reading::not_applicable("TX is not on the analyzer")
                              : lag ? Reading::of(*lag)
                                    : unmatched);
    findings.add("reported_ratio", ratio_reading(counts_.result(), conditions_));
    witness_.report(matcher, findings);
  }

  void warn_of_skew(const CountMatcher& matcher, Findings& findings) const {
    const double skew = std::ranges::max(matcher.skews(), {}, [](double one) { return std::abs(one); });
    if (std::abs(skew) <= design_.latency_clocks + 1 ||
        matcher.comparisons()[0].wrong + matcher.comparisons()[1].wrong > 0)
      return;
    findings.warnings.push_back(fmt::format(
        "The pulses are all about {:.0f} ns {} than their counts. That was allowed for, as pins that rise "
        "and fall at different speeds give it.",
        10 * std::round(1e8 * std::abs(skew) / design_.clock_hz), skew > 0 ? "longer" : "shorter"));
  }

  Design design_;
  const Board& board_;
  const Conditions& conditions_;
  double settled_s_;
  SlotTracker slots_;
  CountMatcher matcher_;
  PinPatterns patterns_;
  CountWitness witness_;
  Extremes reported_counts_;
  Pleth pins_;
  Pleth counts_;
  SeriesBuilder red_series_{"red", "counts"};
  SeriesBuilder ir_series_{"ir", "counts"};
  std::vector<PulsePair> pairs_;
  double until_s_ = 0;
  double settled_pairs_ = 0;
  double red_total_s_ = 0;
  double ir_total_s_ = 0;
};

/// Stands in where the board file makes the LED pins optional and the station leaves them unwired.
class UnwiredCheck : public Check {
 public:
  /// `counts`, if there is one, measures the pulse in the counts that the board reports.
  UnwiredCheck(Catalogue measurements, std::unique_ptr<Check> counts)
      : measurements_(std::move(measurements)), counts_(std::move(counts)) {
    if (counts_)
      std::erase_if(measurements_,
                    [](const auto& entry) { return pleth_measurements().contains(entry.first); });
  }
  void feed(const Signals& signals) override {
    if (counts_) counts_->feed(signals);
  }
  void report(Findings& findings) const override {
    if (counts_) counts_->report(findings);
    for (const auto& entry : measurements_)
      findings.add(entry.first, Reading::not_applicable("the LED pins are not wired"));
  }

 private:
  Catalogue measurements_;
  std::unique_ptr<Check> counts_;
};

/// For a serial log. Null if the board reports no counts.
std::unique_ptr<Check> counts_check(const Design& design, const Setting& table, const Board& board,
                                    const Conditions& conditions) {
  if (!design.red_field || !design.ir_field) return nullptr;
  const std::map<std::string, std::string> keys = {{"red", board.uart->fields[*design.red_field].name},
                                                   {"ir", board.uart->fields[*design.ir_field].name},
                                                   {"rate", fmt::format("{:f} Hz", 0.5 / design.slot_s())},
                                                   {"red_lead", fmt::format("{:.9f} s", design.slot_s())},
                                                   {"values", "time"}};
  Setting pleth = table.without({"clock", "slot_clocks", "red_count", "ir_count"});
  for (const auto& [key, text] : keys) pleth = pleth.with(key, table.as_text(text));
  return pleth_check(pleth, board).start(conditions);
}

}  // namespace

CheckRecipe light_to_time_check(const Setting& table, const Board& board) {
  table.only({"name", "clock", "slot_clocks", "red_count", "ir_count", "sequence"});
  for (const char* role : {"red", "ir"}) {
    const Pin* pin = board.find_pin(role);
    if (pin == nullptr || pin->analog)
      table.refuse(fmt::format("this check needs a digital pin with the role '{}'. Add it to [pins].", role));
  }
  Design design{.clock_hz = board.resolve(table["clock"]).quantity("Hz", 1e3, 1e10),
                .slot_clocks = board.resolve(table["slot_clocks"]).quantity("", 16, 1e10)};
  if (const auto figure = board.figures.find("count_error"))
    design.latency_clocks = convert(figure->written_quantity(), "counts").value_or(kSynchroniserClocks);
  if (board.uart) {
    design.red_field = frame_field(table, "red_count", "red", board);
    design.ir_field = frame_field(table, "ir_count", "ir", board);
    design.sequence_field = frame_field(table, "sequence", "sequence", board);
    if (design.sequence_field) design.sequence_modulus = board.uart->fields[*design.sequence_field].modulus;
  }
  const auto start = [design, table, &board](const Conditions& conditions) -> std::unique_ptr<Check> {
    if (!conditions.digital.contains("red") || !conditions.digital.contains("ir"))
      return std::make_unique<UnwiredCheck>(pin_measurements(design),
                                            !conditions.capture && conditions.stimulus_is_told
                                                ? counts_check(design, table, board, conditions)
                                                : nullptr);
    return std::make_unique<LightToTimeCheck>(design, board, conditions);
  };
  return {
      .measurements = pin_measurements(design), .start = start, .diagnose = [design](const StepRecord& step) {
        return diagnose_light_to_time(step, design.slot_clocks, design.slot_s());
      }};
}

}  // namespace oxirig
