#include "rig/checks/sensor/sensor_check.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "rig/base/text.h"
#include "rig/checks/probe_watch.h"
#include "rig/checks/sensor/bus_light.h"
#include "rig/checks/sensor/repeat_matcher.h"
#include "rig/checks/sensor/sensor_diagnosis.h"
#include "rig/checks/uart/pleth_readings.h"
#include "rig/checks/uart/uart_checks.h"
#include "rig/checks/uart_tap.h"

namespace oxirig {
namespace {

using EventKind = SensorEvent::Kind;

struct SensorCheckSetup {
  std::optional<size_t> red_field;  ///< where the UART repeats the raw samples
  std::optional<size_t> ir_field;
  std::optional<size_t> spo2_field;
  bool reads_every_sample = true;
  bool repeats_every_sample = true;
  Catalogue measurements;
};

constexpr auto kCountedEvents = std::to_array<std::pair<const char*, EventKind>>(
    {{"unacknowledged", EventKind::unacknowledged},
     {"strangers_unacknowledged", EventKind::stranger_unacknowledged},
     {"bus_errors", EventKind::broken_message},
     {"samples_lost", EventKind::samples_lost},
     {"empty_reads", EventKind::empty_read},
     {"reads_broken_off", EventKind::read_broken_off},
     {"sensor_stalls", EventKind::stall},
     {"sensor_restarts", EventKind::restart},
     {"clipped_samples", EventKind::clipped},
     {"ambient_overflows", EventKind::ambient_overflow}});

/// The settings that the bus can show, with their units.
std::vector<std::pair<std::string, std::string>> shown_settings(const Sensor& sensor) {
  std::vector<std::pair<std::string, std::string>> settings = {{"configured_rate_hz", "Hz"},
                                                               {"sample_averaging", ""},
                                                               {"pulse_width_us", "us"},
                                                               {"red_current_ma", "mA"},
                                                               {"ir_current_ma", "mA"}};
  if (sensor.on_spi) {
    settings.insert(settings.end(), {{"gain_kohm", "kohm"}, {"phase_overlaps", ""}});
  } else {
    settings.insert(settings.end(), {{"adc_range_na", "nA"}, {"sample_slots", ""}, {"part_id", ""}});
  }
  return settings;
}

Catalogue sensor_measurements(const Sensor& sensor) {
  Catalogue all = pleth_measurements();
  all.merge(RepeatMatcher::measurements());
  all.insert({{"sample_rate_hz", {"Hz", true}},
              {"samples_read", {}},
              {"config_mismatches", {}},
              {"colour_balance", {}},
              {"bus_clock_hz", {"Hz"}}});
  for (const char* count : {"red_count_min", "red_count_max", "ir_count_min", "ir_count_max"})
    all[count] = {"counts"};
  for (const auto& [name, unit] : shown_settings(sensor)) all[name] = {unit};
  for (const auto& entry : kCountedEvents) all[entry.first] = {};
  if (!sensor.on_spi)
    all.insert({{"scl_low_min_us", {"us", false, 1e6}}, {"scl_high_min_us", {"us", false, 1e6}}});
  return all;
}

double field_or_nan(const Frame& frame, std::optional<size_t> field) {
  const FieldValue* value = field ? frame.find(*field) : nullptr;
  return value != nullptr && value->valid ? value->number : NAN;
}

class SensorCheck : public Check {
 public:
  SensorCheck(const SensorCheckSetup& setup, const Board& board, const Conditions& conditions)
      : setup_(setup),
        board_(board),
        conditions_(conditions),
        repeats_(conditions.uart_latency_s),
        probes_({"scl", "sda", "sclk", "mosi", "miso", "cs"}, board, conditions) {
    light_.emplace(conditions);
  }

  void feed(const Signals& signals) override {
    probes_.feed(signals);
    for (const Frame& frame : signals.frames) hear_uart(frame);
    source_ = signals.sources != nullptr ? signals.sources->find<SensorSource>(kBusSource) : nullptr;
    if (source_ == nullptr || signals.logic == nullptr) return;
    until_s_ = signals.until_s;
    const std::span<const Frame> samples = signals.sources->frames(kBusSource);
    auto event = source_->events().begin();
    for (size_t i = 0; i <= samples.size(); ++i) {
      for (; event != source_->events().end() && event->before_frame == i; ++event) take(*event);
      if (i < samples.size()) take(samples[i]);
    }
    for (const BusTiming& timing : source_->timings()) {
      clock_hz_.add(timing.time_s, timing.clock_hz);
      low_s_.add(timing.time_s, timing.shortest_low_s);
      high_s_.add(timing.time_s, timing.shortest_high_s);
    }
    repeats_.advance(signals.until_s);
  }

  void report(Findings& findings) const override {
    if (const auto blind = why_blind()) {
      for (const auto& entry : setup_.measurements) findings.add(entry.first, *blind);
      return;
    }
    report_traffic(findings);
    report_settings(findings);
    light_->report(*source_, findings);
    findings.add("colour_balance", colour_balance());
    if (const auto unreadable = without_uart(board_, conditions_)) {
      for (const auto& entry : RepeatMatcher::measurements()) findings.add(entry.first, *unreadable);
    } else {
      repeats_.report(findings, setup_.repeats_every_sample);
    }
    probes_.report(findings);
    // A board that reads the stimulus right has had samples, whatever the analyzer saw.
    if (source_->counts().frames == 0 && right_readings_ >= 3 && until_s_ - conditions_.start_s > 1.5 &&
        source_->exchanges() == 0 && count(EventKind::unacknowledged) == 0)
      findings.rig_doubts.emplace_back(
          "The board reads the stimulus rightly, yet the analyzer sees no traffic with its sensor. Check the "
          "probes on the bus and their ground, and that the analyzer is not too slow for it.");
  }

 private:
  std::optional<Reading> why_blind() const {
    if (!conditions_.capture) return Reading::not_applicable("the sensor's bus is not wired");
    if (source_ == nullptr) return Reading::unresolved("the analyzer has not seen all of the sensor's bus");
    if (!source_->undersampled()) return std::nullopt;
    return Reading::unresolved(fmt::format(
        "the analyzer is too slow for the sensor's bus at {}; sample at four times its clock or more",
        format_si(conditions_.capture->sample_rate_hz, "Hz")));
  }

  void hear_uart(const Frame& frame) {
    const RepeatMatcher::Sample sample{frame.time_s, field_or_nan(frame, setup_.red_field),
                                       field_or_nan(frame, setup_.ir_field)};
    // The two colours may come in frames of their own.
    if (std::isnan(sample.ir) && !std::isnan(sample.red) && setup_.ir_field) lone_red_ = sample.red;
    if (!std::isnan(sample.ir) || (!std::isnan(sample.red) && !setup_.ir_field))
      repeats_.add_repeated(
          {sample.time_s, std::isnan(sample.red) ? std::exchange(lone_red_, NAN) : sample.red, sample.ir});
    const double wanted = conditions_.stimulus ? conditions_.stimulus->spo2.value_or(NAN) : NAN;
    if (std::abs(field_or_nan(frame, setup_.spo2_field) - wanted) < 3) ++right_readings_;
  }

  void take(const Frame& sample) {
    light_->add(sample, *source_);
    repeats_.add_read({sample.time_s, field_or_nan(sample, kRedField), field_or_nan(sample, kIrField),
                       field_or_nan(sample, kLitRedField), field_or_nan(sample, kLitIrField)});
  }

  void take(const SensorEvent& event) {
    const bool of_the_light = event.kind == EventKind::clipped || event.kind == EventKind::ambient_overflow;
    if (!of_the_light || event.time_s >= conditions_.settled_s())
      events_[event.kind].add(event.time_s, event.count);
    if (event.kind == EventKind::current_changed) light_->expect_jump();
    if (event.kind == EventKind::stall || (event.kind == EventKind::samples_lost && !board_.sensor->on_spi))
      light_->interrupt();
    if (event.kind != EventKind::reconfigured) return;
    light_.emplace(conditions_);
    // Samples that were taken while the firmware was still setting the chip up are not judged.
    if (count(EventKind::restart) == 0) events_.erase(EventKind::clipped);
  }

  double count(EventKind kind) const { return events_.contains(kind) ? events_.at(kind).count() : 0; }

  void report_traffic(Findings& findings) const {
    const std::string silent = "the analyzer has seen no traffic with the sensor";
    const auto samples = static_cast<double>(source_->counts().frames);
    findings.add("samples_read",
                 samples > 0 ? Reading::of(samples) : Reading::missing("the firmware has read no sample"));
    for (const auto& [name, kind] : kCountedEvents) {
      Reading reading = (events_.contains(kind) ? events_.at(kind) : Tally()).reading();
      if (clock_hz_.empty() && reading.value == 0) reading = Reading::missing(silent);
      if (kind == EventKind::samples_lost && !setup_.reads_every_sample)
        reading = Reading::not_applicable("the firmware is not meant to read every sample");
      findings.add(name, reading);
    }
    findings.add("sample_rate_hz", sample_rate());
    // The extremes of many times between edges are each out by up to one sample, and always outwards.
    const double sample_s = conditions_.sample_s();
    Reading clock = clock_hz_.greatest(silent);
    const double spread = 1 + clock.value * sample_s / 7;
    findings.add("bus_clock_hz", clock_hz_.greatest(silent, 1 / spread));
    if (board_.sensor->on_spi) return;
    findings.add("scl_low_min_us", low_s_.least(silent, 1e6));
    findings.add("scl_high_min_us", high_s_.least(silent, 1e6));
  }

  Reading sample_rate() const {
    if (const std::string why = source_->why_untimed(); !why.empty()) return Reading::not_applicable(why);
    const auto rate = source_->rate().estimate();
    Reading reading = Reading::missing("too few samples have been read in step with the chip");
    if (rate)
      reading = Reading::of(rate->value,
                            std::hypot(rate->uncertainty, rate->value * conditions_.timebase_uncertainty()));
    reading.expected = source_->nominal_rate_hz();
    reading.wants_more = rate && source_->rate().seconds() < 0.5;
    if (rate && !reading.expected)
      reading.note = "the capture does not show how the chip was set up, and the board file pins no rate";
    return reading;
  }

  void report_settings(Findings& findings) const {
    const SensorSettings settings = source_->settings();
    const Reading unseen = Reading::not_applicable("the bus has not shown it");
    std::vector<std::string> wrong;
    bool compared = false;
    for (const auto& [name, unit] : shown_settings(*board_.sensor)) {
      const auto seen = settings.find(name);
      findings.add(name, seen != settings.end() ? Reading::of(seen->second) : unseen);
      const auto pinned = board_.sensor->pinned.find(name);
      if (seen == settings.end() || pinned == board_.sensor->pinned.end()) continue;
      compared = true;
      // Datasheets round their own figures.
      if (std::abs(seen->second - pinned->second) > 0.015 * pinned->second)
        wrong.push_back(fmt::format("{} is {:g}, not {:g}", name, seen->second, pinned->second));
    }
    Reading mismatches = Reading::of(static_cast<double>(wrong.size()));
    mismatches.note = join(wrong, "; ");
    findings.add("config_mismatches", board_.sensor->pinned.empty()
                                          ? Reading::not_applicable("the board file pins no setting")
                                      : compared ? mismatches
                                                 : unseen);
  }

  /// Red against infrared, each for the same current: one weak LED shows in it, whatever the firmware has
  /// chosen.
  Reading colour_balance() const {
    SensorSettings settings = source_->settings();
    settings.insert(board_.sensor->pinned.begin(), board_.sensor->pinned.end());
    const auto red = light_->mean(kRedField);
    const auto ir = light_->mean(kIrField);
    if (conditions_.stimulus && !conditions_.stimulus->present)
      return Reading::not_applicable("there is no finger");
    if (!red || !ir) return Reading::missing("the firmware has not read both colours");
    if (!(settings["red_current_ma"] > 0 && settings["ir_current_ma"] > 0))
      return Reading::not_applicable("the bus has not shown both LEDs to be on");
    return Reading::of(std::max(*red, 1.0) / std::max(*ir, 1.0) * settings["ir_current_ma"] /
                       settings["red_current_ma"]);
  }

  const SensorCheckSetup setup_;
  const Board& board_;
  const Conditions& conditions_;
  const SensorSource* source_ = nullptr;
  double until_s_ = 0;
  std::optional<BusLight> light_;
  RepeatMatcher repeats_;
  ProbeWatch probes_;
  double lone_red_ = NAN;
  int right_readings_ = 0;
  std::map<EventKind, Tally> events_;
  Extremes clock_hz_;
  Extremes low_s_;
  Extremes high_s_;
};

/// `red = false` says that the UART's field of that name is not the chip's raw sample.
std::optional<size_t> repeated_field(const Setting& table, const std::string& colour, const Board& board) {
  if (!board.uart || !board.memory.empty() ||
      (table.has(colour) && table[colour].is_flag() && !table[colour].flag()))
    return std::nullopt;
  return frame_field(table, colour, colour, board);
}

}  // namespace

CheckRecipe sensor_check(const Setting& table, const Board& board) {
  table.only({"name", "red", "ir", "reads_every_sample", "repeats_every_sample"});
  if (!board.sensor)
    table.refuse("this check follows a sensor chip. Add a [sensor] table that names the 'chip'.");
  const SensorCheckSetup setup{.red_field = repeated_field(table, "red", board),
                               .ir_field = repeated_field(table, "ir", board),
                               .spo2_field = board.uart ? board.uart->field("spo2") : std::nullopt,
                               .reads_every_sample = table.flag_or("reads_every_sample", true),
                               .repeats_every_sample = table.flag_or("repeats_every_sample", true),
                               .measurements = sensor_measurements(*board.sensor)};
  return {.measurements = setup.measurements,
          .start =
              [setup, &board](const Conditions& conditions) {
                return std::make_unique<SensorCheck>(setup, board, conditions);
              },
          .diagnose = [&board](const StepRecord& step) { return diagnose_sensor(step, board); }};
}

}  // namespace oxirig
