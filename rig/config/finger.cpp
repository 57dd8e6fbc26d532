#include "rig/config/finger.h"

#include <fmt/core.h>

#include <algorithm>

namespace oxirig {
namespace {

/// 0.97 for 97 % would present a finger that no board can read, and the board would be blamed.
double percent_and_no_fraction(const Setting& setting, double max, double least_bare) {
  const double value = setting.quantity("%", 0, max);
  if (!setting.is_text() && value > 0 && value < least_bare) {
    setting.refuse(fmt::format("this is in percent. Write \"{:g} %\", or \"{:g} %\" if so little is meant.",
                               100 * value, value));
  }
  return value;
}

/// Reads the keys that a finger and its ramp have in common.
template <class Target>
void parse_levels(const Setting& table, const Curve& curve, Target& target) {
  const auto spo2 = table.find("spo2");
  const auto ratio = table.find("ratio");
  if (spo2) target.spo2 = percent_and_no_fraction(*spo2, 100, 1);
  if (ratio) target.ratio = ratio->quantity("", 0.05, 5);
  if (ratio && !spo2) target.spo2 = std::clamp(curve.spo2(*target.ratio), 0.0, 100.0);
  if (spo2 && !ratio) {
    target.ratio = curve.ratio(*target.spo2);
    if (!(*target.ratio > 0))
      spo2->refuse(
          fmt::format("the board's curve never reaches {:g} %. Give 'ratio' as well.", *target.spo2));
  }
  if (const auto rate = table.find("pulse_rate")) target.pulse_rate_bpm = rate->quantity("bpm", 10, 600);
  if (const auto perfusion = table.find("perfusion")) target.perfusion_pct = perfusion->quantity("%", 0, 25);
  if (const auto transmission = table.find("transmission"))
    target.transmission_pct = transmission->quantity("%", 0, 100'000);
}

Ramp parse_ramp(const Setting& table, const Curve& curve) {
  table.only({"after", "over", "spo2", "ratio", "pulse_rate", "perfusion", "transmission"});
  Ramp ramp{.after_s = table.quantity_or("after", "s", 0, 0, 86400),
            .over_s = table["over"].quantity("s", 0, 86400)};
  parse_levels(table, curve, ramp);
  if (!ramp.spo2 && !ramp.pulse_rate_bpm && !ramp.perfusion_pct && !ramp.transmission_pct) {
    table.refuse("nothing changes. Give the spo2, ratio, pulse_rate, perfusion or transmission to end at.");
  }
  return ramp;
}

}  // namespace

Finger Finger::after(double seconds) const {
  Finger now = *this;
  now.ramp.reset();
  if (!ramp || seconds < ramp->after_s) return now;
  const double share = ramp->over_s > 0 ? std::min(1.0, (seconds - ramp->after_s) / ramp->over_s) : 1;
  const auto move = [&](std::optional<double>& value, const std::optional<double>& target) {
    if (value && target) value = std::lerp(*value, *target, share);
  };
  move(now.spo2, ramp->spo2);
  move(now.ratio, ramp->ratio);
  move(now.pulse_rate_bpm, ramp->pulse_rate_bpm);
  move(now.perfusion_pct, ramp->perfusion_pct);
  now.transmission_pct =
      std::lerp(transmission_pct, ramp->transmission_pct.value_or(transmission_pct), share);
  return now;
}

double beat_s(const Finger& finger) {
  return finger.pulse_rate_bpm && !finger.recording ? 60 / *finger.pulse_rate_bpm : 1.5;
}

Finger parse_finger(const Setting& table, const Curve& curve) {
  table.only({"finger", "spo2", "ratio", "pulse_rate", "perfusion", "transmission", "sine", "dicrotic",
              "respiration", "respiration_rate", "ambient", "mains", "mains_frequency", "noise", "motion",
              "ramp", "recording"});
  Finger finger;
  finger.present = table.flag_or("finger", true);
  if (finger.present && !table.has("recording")) {
    if (!table.has("spo2") && !table.has("ratio"))
      table.refuse("give 'spo2', 'ratio' or 'recording', or finger = false.");
    finger.pulse_rate_bpm = 75;
    finger.perfusion_pct = 3;
  }
  parse_levels(table, curve, finger);
  if (const auto sine = table.find("sine")) {
    finger.sine = true;
    finger.pulse_rate_bpm = 60 * sine->quantity("Hz", 0.01, 1000);
  }
  if (!finger.present)
    finger.spo2 = finger.ratio = finger.pulse_rate_bpm = finger.perfusion_pct = std::nullopt;
  finger.dicrotic_pct = table.quantity_or("dicrotic", "%", finger.dicrotic_pct, 0, 90);
  finger.respiration_pct = table.quantity_or("respiration", "%", 0, 0, 500);
  finger.respiration_bpm = table.quantity_or("respiration_rate", "bpm", finger.respiration_bpm, 2, 90);
  finger.ambient_pct = table.quantity_or("ambient", "%", 0, 0, 1e6);
  finger.mains_pct = table.quantity_or("mains", "%", 0, 0, 1e6);
  finger.mains_hz = table.quantity_or("mains_frequency", "Hz", finger.mains_hz, 1, 50'000);
  finger.noise_pct = table.quantity_or("noise", "%", 0, 0, 20);
  finger.motion_pct = table.quantity_or("motion", "%", 0, 0, 1000);
  if (const auto ramp = table.find("ramp")) finger.ramp = parse_ramp(*ramp, curve);
  return finger;
}

std::map<std::string, double> finger_values(const Finger& finger) {
  std::map<std::string, double> values;
  const auto known = [&](const char* name, const std::optional<double>& value) {
    if (value) values[name] = *value;
  };
  const auto unusual = [&](const char* name, double value, double usual) {
    if (value != usual) values[name] = value;
  };
  known("spo2", finger.spo2);
  known("ratio", finger.ratio);
  known("perfusion_pct", finger.perfusion_pct);
  if (finger.sine) {
    known("sine_hz", finger.pulse_rate_bpm.value_or(0) / 60);
  } else {
    known("pulse_rate_bpm", finger.pulse_rate_bpm);
  }
  const Finger plain;
  unusual("finger", finger.present ? 1 : 0, 1);
  unusual("recording", finger.recording ? 1 : 0, 0);
  unusual("transmission_pct", finger.transmission_pct, plain.transmission_pct);
  unusual("dicrotic_pct", finger.dicrotic_pct, plain.dicrotic_pct);
  unusual("respiration_pct", finger.respiration_pct, 0);
  unusual("ambient_pct", finger.ambient_pct, 0);
  unusual("mains_pct", finger.mains_pct, 0);
  unusual("noise_pct", finger.noise_pct, 0);
  unusual("motion_pct", finger.motion_pct, 0);
  if (finger.mains_pct > 0) known("mains_hz", finger.mains_hz);
  if (finger.respiration_pct > 0) known("respiration_bpm", finger.respiration_bpm);
  if (finger.ramp) {
    known("ramp_after_s", finger.ramp->after_s);
    known("ramp_over_s", finger.ramp->over_s);
    known("ramp_spo2", finger.ramp->spo2);
    known("ramp_ratio", finger.ramp->ratio);
    known("ramp_pulse_rate_bpm", finger.ramp->pulse_rate_bpm);
    known("ramp_perfusion_pct", finger.ramp->perfusion_pct);
    known("ramp_transmission_pct", finger.ramp->transmission_pct);
  }
  return values;
}

Finger finger_from_values(const std::map<std::string, double>& values) {
  const auto known = [&](const char* name) {
    return values.contains(name) ? std::optional(values.at(name)) : std::nullopt;
  };
  const Finger plain;
  Finger finger{.present = known("finger").value_or(1) != 0,
                .spo2 = known("spo2"),
                .ratio = known("ratio"),
                .pulse_rate_bpm = known("sine_hz") ? 60 * *known("sine_hz") : known("pulse_rate_bpm"),
                .perfusion_pct = known("perfusion_pct"),
                .transmission_pct = known("transmission_pct").value_or(plain.transmission_pct),
                .sine = values.contains("sine_hz"),
                .dicrotic_pct = known("dicrotic_pct").value_or(plain.dicrotic_pct),
                .respiration_pct = known("respiration_pct").value_or(0),
                .respiration_bpm = known("respiration_bpm").value_or(plain.respiration_bpm),
                .ambient_pct = known("ambient_pct").value_or(0),
                .mains_pct = known("mains_pct").value_or(0),
                .mains_hz = known("mains_hz").value_or(plain.mains_hz),
                .noise_pct = known("noise_pct").value_or(0),
                .motion_pct = known("motion_pct").value_or(0)};
  if (known("ramp_over_s")) {
    finger.ramp = {known("ramp_after_s").value_or(0),
                   *known("ramp_over_s"),
                   known("ramp_spo2"),
                   known("ramp_ratio"),
                   known("ramp_pulse_rate_bpm"),
                   known("ramp_perfusion_pct"),
                   known("ramp_transmission_pct")};
  }
  if (known("recording")) finger.recording = std::make_shared<Recording>();
  return finger;
}

}  // namespace oxirig
