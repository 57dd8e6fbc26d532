#include "rig/instruments/capabilities.h"

#include <fmt/format.h>

#include <algorithm>

namespace oxirig {
namespace {

std::optional<std::string> level_refusal(const Capabilities& can, const Finger& finger) {
  struct Level {
    const char* name;
    const char* unit;
    std::optional<double> wanted;
    std::optional<Range> range;
  };
  for (const Level& level : {Level{"SpO2", "%", finger.spo2, can.spo2},
                             Level{"a pulse rate", "bpm", finger.pulse_rate_bpm, can.pulse_rate_bpm},
                             Level{"perfusion", "%", finger.perfusion_pct, can.perfusion_pct},
                             Level{"transmission", "%", finger.transmission_pct, can.transmission_pct},
                             Level{"ambient light", "%", finger.ambient_pct, Range{0, can.max_ambient_pct}},
                             Level{"mains light", "%", finger.mains_pct, Range{0, can.max_mains_pct}}}) {
    if (!level.wanted || !level.range || level.range->holds(*level.wanted)) continue;
    return fmt::format("{} gives {} of {:g} to {:g} {}, not {:g}", can.name, level.name, level.range->min,
                       level.range->max, level.unit, *level.wanted);
  }
  const auto is_wanted = [&](double point) { return std::abs(point - *finger.spo2) <= 0.5; };
  if (finger.spo2 && !can.spo2_points.empty() &&
      std::none_of(can.spo2_points.begin(), can.spo2_points.end(), is_wanted)) {
    return fmt::format("{} gives SpO2 of {} % only, not {:g}", can.name, fmt::join(can.spo2_points, ", "),
                       *finger.spo2);
  }
  return std::nullopt;
}

}  // namespace

Capabilities full_capabilities(const std::string& name) {
  constexpr Range kAny{-1e9, 1e9};
  return {.name = name,
          .spo2 = kAny,
          .pulse_rate_bpm = kAny,
          .perfusion_pct = kAny,
          .transmission_pct = kAny,
          .max_ambient_pct = kAny.max,
          .max_mains_pct = kAny.max,
          .removal = true,
          .sine = true,
          .respiration = true,
          .noise = true,
          .motion = true,
          .ramps = true,
          .recordings = true,
          .keeps_phase = true};
}

std::optional<std::string> refusal(const Capabilities& capabilities, const Finger& finger) {
  struct Feature {
    const char* verb;
    bool wanted;
    bool offered;
  };
  for (const Feature& feature :
       {Feature{"take the finger away", !finger.present, capabilities.removal},
        Feature{"make a sine wave", finger.sine, capabilities.sine},
        Feature{"add respiration", finger.respiration_pct > 0, capabilities.respiration},
        Feature{"add noise", finger.noise_pct > 0, capabilities.noise},
        Feature{"add motion", finger.motion_pct > 0, capabilities.motion},
        Feature{"ramp", finger.ramp.has_value(), capabilities.ramps},
        Feature{"play a recording", finger.recording != nullptr, capabilities.recordings}}) {
    if (feature.wanted && !feature.offered)
      return fmt::format("{} cannot {}", capabilities.name, feature.verb);
  }
  if (auto reason = level_refusal(capabilities, finger)) return reason;
  return finger.ramp ? level_refusal(capabilities, finger.after(finger.ramp->after_s + finger.ramp->over_s))
                     : std::nullopt;
}

}  // namespace oxirig
