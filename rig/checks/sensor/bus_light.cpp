#include "rig/checks/sensor/bus_light.h"

#include <cmath>
#include <utility>

#include "rig/checks/uart/pleth_readings.h"

namespace oxirig {
namespace {

/// More than a pulse bends from one sample to the next, and less than a step of an LED's current.
constexpr double kLeastJump = 0.02;
/// The FIFO may still hold this many samples from before a change.
constexpr int kJumpWithinSamples = 34;
constexpr double kRateKnownAfterS = 0.5;
constexpr size_t kMostWaitingSamples = 4000;

/// With few samples to a beat, the pulse's own harmonics reach the band in which noise is measured. They are
/// what both colours share there, as far as a pulse can account for it.
void take_pulse_out_of_noise(PlethResult& result, double rate_hz) {
  if (!result.pulse || !result.red_noise_pct || !result.ir_noise_pct || !(result.pulse->ratio.value > 0))
    return;
  const double ratio = result.pulse->ratio.value;
  const double samples_a_beat = 60 * rate_hz / result.pulse->pulse_rate_bpm.value;
  // A sharp pulse leaves a tenth of its height at ten samples to a beat.
  const double most_pct = 0.13 * std::pow(10 / samples_a_beat, 3) * result.pulse->ir_perfusion_pct.value;
  const double power = std::clamp(result.shared_noise_power / ratio, 0.0, most_pct * most_pct);
  for (const auto& [noise, share] :
       {std::pair{&*result.red_noise_pct, ratio * ratio}, {&*result.ir_noise_pct, 1.0}}) {
    const double left =
        std::sqrt(std::max(noise->value * noise->value - share * power, std::pow(noise->value / 20, 2)));
    if (left > 0) *noise = {left, noise->uncertainty * std::sqrt(left / noise->value)};
  }
}

/// With one colour alone, the pulse was measured as if both were that one.
void drop_what_needs(const char* colour, Findings& findings, size_t from) {
  for (auto& [name, reading] : std::span(findings.readings).subspan(from)) {
    if (name.starts_with(colour) || name.starts_with("ratio"))
      reading = Reading::missing("the firmware reads only one of the two colours");
  }
  findings.beat_range.reset();
}

}  // namespace

double BusLight::Colour::take(double time_s, double count, bool may_jump) {
  counts.add(time_s, count);
  sum += count;
  ++samples;
  const double expected = before_last > 0 ? 2 * last - before_last : last;
  if (may_jump && expected > 0 && count > 0 && std::abs(count * gain / expected - 1) > kLeastJump)
    gain = expected / count;
  before_last = std::exchange(last, count * gain);
  return last;
}

void BusLight::interrupt() { pleth_.interrupt(); }

void BusLight::expect_jump() { jump_within_ = kJumpWithinSamples; }

void BusLight::add(const Frame& frame, const SensorSource& source) {
  const FieldValue* red = frame.find(kRedField);
  const FieldValue* ir = frame.find(kIrField);
  const double time_s = *(last_s_ = std::max(frame.time_s, last_s_.value_or(conditions_.start_s)));
  if (red != nullptr) red_.series.add(time_s, red->number);
  if (ir != nullptr) ir_.series.add(time_s, ir->number);
  const bool may_jump = jump_within_ > 0 && jump_within_--;
  // A sample that may have waited in the chip since the last stimulus says nothing of this one.
  const FieldValue* earliest = conditions_.stimulus ? frame.find(kEarliestTimeField) : nullptr;
  if ((earliest != nullptr ? earliest->number : frame.time_s) < conditions_.settled_s()) return;
  if (red == nullptr && ir == nullptr) return;

  const double red_light = red != nullptr ? red_.take(time_s, red->number, may_jump) : 0;
  const double ir_light = ir != nullptr ? ir_.take(time_s, ir->number, may_jump) : red_light;
  const FieldValue* number = frame.find(kSampleNumberField);
  if (number == nullptr) return pleth_.add(time_s, red != nullptr ? red_light : ir_light, ir_light);
  numbered_ = true;
  if (!number->valid) return interrupt();
  add_numbered({number->number, red != nullptr ? red_light : ir_light, ir_light}, source);
}

void BusLight::add_numbered(const Sample& sample, const SensorSource& source) {
  if (!assumed_hz_ && source.nominal_rate_hz() > 0) assumed_hz_ = source.nominal_rate_hz();
  if (!assumed_hz_ && source.rate().seconds() > kRateKnownAfterS) {
    if (const auto rate = source.rate().estimate()) assumed_hz_ = rate->value;
  }
  if (waiting_.size() < kMostWaitingSamples) waiting_.push_back(sample);
  if (!assumed_hz_) return;
  for (const Sample& next : waiting_) pleth_.add(next.number / *assumed_hz_, next.red, next.ir);
  waiting_.clear();
}

PlethResult BusLight::timed_result(const SensorSource& source) const {
  PlethResult result = pleth_.result();
  if (!waiting_.empty()) result.seconds = 1e-3;  // there is light, though too little of it to judge
  const auto rate = source.rate().estimate();
  if (!numbered_ || !assumed_hz_ || !result.pulse) return result;
  if (red_.samples > 0 && ir_.samples > 0) take_pulse_out_of_noise(result, *assumed_hz_);
  // Where the chip's own clock cannot be seen, its datasheet has to do.
  const Estimate true_hz = rate.value_or(Estimate{*assumed_hz_, 0.01 * *assumed_hz_});
  const double speed = true_hz.value / *assumed_hz_;
  PulseResult& pulse = *result.pulse;
  Estimate& bpm = pulse.pulse_rate_bpm;
  bpm = {speed * bpm.value,
         speed * std::hypot(bpm.uncertainty, bpm.value * true_hz.uncertainty / true_hz.value)};
  pulse.pulse_rate_beats = {speed * pulse.pulse_rate_beats.least, speed * pulse.pulse_rate_beats.greatest};
  pulse.form.crest_time_s /= speed;
  result.seconds /= speed;
  return result;
}

std::optional<double> BusLight::mean(SampleField colour) const {
  const Colour& chosen = colour == kRedField ? red_ : ir_;
  return chosen.samples > 0 ? std::optional(chosen.sum / chosen.samples) : std::nullopt;
}

void BusLight::report(const SensorSource& source, Findings& findings) const {
  const bool finger_is_out = conditions_.stimulus && !conditions_.stimulus->present;
  for (const auto& [name, colour] : {std::pair{"red", &red_}, std::pair{"ir", &ir_}}) {
    const std::string none = "the firmware has read no such sample";
    const Reading idle = Reading::not_applicable("there is no finger");
    findings.add(name + std::string("_count_min"), finger_is_out ? idle : colour->counts.least(none));
    findings.add(name + std::string("_count_max"), finger_is_out ? idle : colour->counts.greatest(none));
    colour->series.report(findings);
  }
  const size_t first = findings.readings.size();
  report_pleth(timed_result(source), conditions_, findings);
  if ((red_.samples > 0) != (ir_.samples > 0))
    drop_what_needs(red_.samples > 0 ? "ir_" : "red_", findings, first);
}

}  // namespace oxirig
