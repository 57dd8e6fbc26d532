#include "rig/checks/uart/pleth_readings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "rig/checks/judge.h"
#include "rig/checks/uart/noise_words.h"

namespace oxirig {
namespace {

/// Fewer beats say too little about their own scatter.
constexpr size_t kEnoughBeats = 2;
/// Beats whose lengths scatter by more than this share come from a heart, or from a stimulus that acts as
/// one.
constexpr double kUnevenBeats = 0.008;

bool finger_is_out(const Conditions& conditions) {
  return conditions.stimulus && !conditions.stimulus->present;
}

Reading of_pulse(const PlethResult& result, const Conditions& conditions, Estimate PulseResult::*member,
                 std::optional<double> expected) {
  Reading reading = without_pulse(result, conditions).value_or(Reading());
  if (reading.note.empty()) {
    reading = Reading::of(((*result.pulse).*member).value, ((*result.pulse).*member).uncertainty);
    reading.wants_more = result.pulse->beats < kEnoughBeats;
  }
  reading.expected = expected;
  return reading;
}

/// Rounding adds its stated rms only on average: from nothing to 1.5 times that power, by how the widths
/// fall.
Reading noise_reading(const std::optional<Estimate>& total, double rounding_pct,
                      const Conditions& conditions) {
  if (finger_is_out(conditions)) return Reading::not_applicable("there is no finger");
  if (!total) return Reading::missing("too few samples of light");
  const double own = std::sqrt(std::max(0.0, total->value * total->value - rounding_pct * rounding_pct));
  // Noise of half a sample or more spreads the widths evenly, and the average then holds.
  const double doubt = own > 1.2 * rounding_pct ? 0 : (total->value - own) / kGuardBand;
  Reading reading = Reading::of(
      own, std::hypot(total->uncertainty * total->value / std::max({own, total->value / 2, 1e-300}), doubt));
  if (doubt > own / 2 && total->value > 0.05) {
    reading.note = fmt::format("the analyzer is too slow to show it clearly, as its sampling adds {:.2g} %",
                               rounding_pct);
  }
  return reading;
}

Reading with_kind(Reading noise, double tone_hz, bool sudden) {
  if (noise.state != Reading::State::measured || !noise.note.empty() || noise.value < 0.05) return noise;
  noise.note = tone_hz > 0 ? fmt::format("{}{:.{}f} Hz", kToneNote, tone_hz, tone_hz < 40 ? 1 : 0)
               : sudden    ? std::string(kSuddenNote)
                           : "";
  return noise;
}

Reading no_pulse_to_follow(const Finger& finger) {
  Reading absent =
      Reading::not_applicable(finger.present ? "there is no pulse to follow" : "there is no finger");
  absent.for_now = finger.present && finger.perfusion_pct != 0.0;
  return absent;
}

Reading slow_noise_reading(const PlethResult& result, double PulseResult::*colour,
                           const Conditions& conditions) {
  const std::optional<Finger> finger = conditions.settled_stimulus();
  if (!finger) return Reading::not_applicable("no stimulus was given");
  if (finger->recording || finger->motion_pct > 0 || finger->noise_pct > 0 || finger->mains_pct > 0 ||
      conditions.pulse_is_by_hand())
    return Reading::not_applicable("this stimulus brings a disturbance of its own");
  if (without_pulse(result, conditions)) return no_pulse_to_follow(*finger);
  const PulseResult& pulse = *result.pulse;
  // Some ten samples of it in a second are independent.
  Reading noise = Reading::of(pulse.*colour, pulse.*colour / std::sqrt(20 * pulse.seconds + 40));
  noise.wants_more = pulse.beats < kEnoughBeats;
  return with_kind(noise, pulse.residual_tone_hz, result.noise_is_sudden);
}

/// A rate that a user has told stands for the mean of the beats, which a few uneven ones miss by chance.
Reading rate_reading(const PlethResult& result, const Conditions& conditions, Findings& findings) {
  Reading rate = of_pulse(result, conditions, &PulseResult::pulse_rate_bpm,
                          conditions.settled_stimulus().value_or(Finger()).pulse_rate_bpm);
  if (rate.state != Reading::State::measured || !conditions.stimulus_is_told ||
      result.pulse->period_scatter < kUnevenBeats)
    return rate;
  const auto beats = static_cast<double>(result.pulse->beats);
  findings.pulse_rate_doubt_bpm = 3 * rate.value * result.pulse->period_scatter / std::sqrt(beats - 1);
  if (rate.expected && std::abs(rate.value - *rate.expected) < findings.pulse_rate_doubt_bpm) {
    rate.expected.reset();
    rate.note =
        fmt::format("the beats vary by {:.0f} %, and agree with the stated rate as far as that allows",
                    100 * result.pulse->period_scatter);
  }
  return rate;
}

Reading snr_reading(const Reading& perfusion, const Reading& noise) {
  if (perfusion.state != Reading::State::measured) return perfusion;
  if (noise.state != Reading::State::measured) return noise;
  if (noise.value <= 0 || perfusion.value <= 0)
    return Reading::unresolved("the noise or the pulse is too small to measure");
  constexpr double kDbPerShare = 20 / std::numbers::ln10;
  return Reading::of(
      20 * std::log10(perfusion.value / noise.value),
      kDbPerShare * std::hypot(perfusion.uncertainty / perfusion.value, noise.uncertainty / noise.value));
}

void report_form(const PlethResult& result, const Conditions& conditions, Findings& findings) {
  const auto absent = without_pulse(result, conditions);
  const PulseResult pulse = result.pulse.value_or(PulseResult());
  const double scatter = pulse.ir_perfusion_pct.uncertainty / std::max(pulse.ir_perfusion_pct.value, 1e-9);
  const auto height = [&](const std::optional<double>& share) {
    return absent.value_or(share ? Reading::of(100 * *share, std::hypot(0.5, 200 * scatter))
                                 : Reading::missing("the pulse has no dicrotic notch"));
  };
  const double beat_ms = 60e3 / std::max(pulse.pulse_rate_bpm.value, 1.0);
  findings.add("crest_time_ms", absent.value_or(Reading::of(1e3 * pulse.form.crest_time_s,
                                                            beat_ms * std::hypot(0.004, scatter))));
  findings.add("notch_height_pct", height(pulse.form.notch_height));
  findings.add("diastolic_height_pct", height(pulse.form.diastolic_height));
}

/// A mean over the beats hides a fault that lasts for only some of them.
void report_steadiness(const PlethResult& result, const Conditions& conditions, Findings& findings) {
  const std::optional<Finger>& finger = conditions.stimulus;
  const bool no_pulse = without_pulse(result, conditions).has_value();
  std::optional<Reading> absent;
  if (!finger) {
    absent = Reading::not_applicable("no stimulus was given");
  } else if (finger->recording || finger->motion_pct > 0 || conditions.pulse_is_by_hand()) {
    absent = Reading::not_applicable("this pulse varies from beat to beat");
  } else if (no_pulse) {
    absent = no_pulse_to_follow(*finger);
  }
  const PulseResult pulse = result.pulse.value_or(PulseResult());
  findings.add("ratio_swing",
               absent.value_or(Reading::of(pulse.ratio_runs.greatest - pulse.ratio_runs.least)));
  findings.add(
      "weakest_pulse_pct",
      absent.value_or(Reading::of(100 * pulse.weakest_pct / std::max(pulse.ir_perfusion_pct.value, 1e-9))));
  if (!pulse.unbroken || no_pulse) return;
  findings.beat_range = {pulse.ratio_beats.least,      pulse.ratio_beats.greatest,
                         pulse.ratio_runs.least,       pulse.ratio_runs.greatest,
                         pulse.pulse_rate_beats.least, pulse.pulse_rate_beats.greatest};
}

}  // namespace

Catalogue pleth_measurements() {
  return {{"ratio", {"", true}},
          {"pulse_rate_bpm", {"bpm", true}},
          {"red_perfusion_pct", {"%", true}},
          {"ir_perfusion_pct", {"%", true}},
          {"red_noise_pct", {"%"}},
          {"ir_noise_pct", {"%"}},
          {"red_slow_noise_pct", {"%"}},
          {"ir_slow_noise_pct", {"%"}},
          {"red_snr_db", {"dB"}},
          {"ir_snr_db", {"dB"}},
          {"ratio_swing", {}},
          {"weakest_pulse_pct", {"%"}},
          {"crest_time_ms", {"ms"}},
          {"notch_height_pct", {"%"}},
          {"diastolic_height_pct", {"%"}}};
}

std::optional<Reading> without_pulse(const PlethResult& result, const Conditions& conditions) {
  if (finger_is_out(conditions)) return Reading::not_applicable("there is no finger");
  const Finger finger = conditions.settled_stimulus().value_or(Finger());
  // Within two beats, a dicrotic wave cannot be told from the beat of a faster pulse.
  const bool could_be_dicrotic = result.pulse && finger.pulse_rate_bpm && !finger.recording &&
                                 result.seconds < 2.5 * beat_s(finger) &&
                                 result.pulse->pulse_rate_bpm.value > 1.2 * *finger.pulse_rate_bpm;
  if (result.pulse && !could_be_dicrotic) return std::nullopt;
  if (result.seconds == 0 || result.seconds > 3.5 * beat_s(finger))
    return Reading::missing("the light shows no pulse");
  return Reading{.state = Reading::State::unresolved,
                 .note = "the light was not watched for enough beats",
                 .wants_more = true};
}

Reading ratio_reading(const PlethResult& result, const Conditions& conditions) {
  return of_pulse(result, conditions, &PulseResult::ratio,
                  conditions.settled_stimulus().value_or(Finger()).ratio);
}

void report_pleth(const PlethResult& result, const Conditions& conditions, Findings& findings,
                  double red_rounding_pct, double ir_rounding_pct) {
  const Finger finger = conditions.settled_stimulus().value_or(Finger());
  const auto red_expected = finger.ratio && finger.perfusion_pct
                                ? std::optional(*finger.ratio * *finger.perfusion_pct)
                                : std::nullopt;
  const Reading red = of_pulse(result, conditions, &PulseResult::red_perfusion_pct, red_expected);
  const Reading ir = of_pulse(result, conditions, &PulseResult::ir_perfusion_pct, finger.perfusion_pct);
  const Reading red_noise = noise_reading(result.red_noise_pct, red_rounding_pct, conditions);
  const Reading ir_noise = noise_reading(result.ir_noise_pct, ir_rounding_pct, conditions);
  findings.add("ratio", ratio_reading(result, conditions));
  findings.add("pulse_rate_bpm", rate_reading(result, conditions, findings));
  findings.add("red_perfusion_pct", red);
  findings.add("ir_perfusion_pct", ir);
  findings.add("red_noise_pct", with_kind(red_noise, result.noise_tone_hz, result.noise_is_sudden));
  findings.add("ir_noise_pct", with_kind(ir_noise, result.noise_tone_hz, result.noise_is_sudden));
  findings.add("red_slow_noise_pct", slow_noise_reading(result, &PulseResult::red_residual_pct, conditions));
  findings.add("ir_slow_noise_pct", slow_noise_reading(result, &PulseResult::ir_residual_pct, conditions));
  findings.add("red_snr_db", snr_reading(red, red_noise));
  findings.add("ir_snr_db", snr_reading(ir, ir_noise));
  report_steadiness(result, conditions, findings);
  report_form(result, conditions, findings);
}

}  // namespace oxirig
