// Causes for a plethysmogram that is noisy, or that disagrees with the stimulus.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "rig/base/text.h"
#include "rig/checks/judge.h"
#include "rig/checks/uart/noise_words.h"
#include "rig/checks/uart/pleth_readings.h"

namespace oxirig {
namespace {

std::string noise_source(const std::string& note, const std::string& only_in) {
  const std::string own =
      only_in.empty()
          ? ""
          : fmt::format("It is in {0} alone, so check the {0} LED's joints, driver and supply.", only_in);
  if (note.starts_with(kSuddenNote)) {
    return "It comes in sudden steps or spikes. " +
           (own.empty() ? "That fits a loose joint, a part with popcorn noise at the photodiode or the "
                          "input, or a load that switches on the supply."
                        : own);
  }
  if (!note.starts_with(kToneNote))
    return own.empty() ? "Check the supply, the decoupling and the shielding of the photodiode." : own;
  const double tone_hz =
      parse_number(split(std::string_view(note).substr(kToneNote.size()), ' ').front()).value_or(0);
  const bool mains =
      std::ranges::any_of(std::array{50, 60, 100, 120}, [&](int hz) { return std::abs(tone_hz - hz) < 1.5; });
  return fmt::format("It is {}. {}", note,
                     !own.empty() ? own
                     : mains ? "That is mains: check for room light that reaches the photodiode, for hum on "
                               "the supply, and the shielding."
                             : "Check for a regulator that oscillates, ripple on the supply, or light that "
                               "flickers; a faster tone can alias to this one.");
}

RankedCause noise_cause(const StepRecord& step) {
  const Symptoms is(step);
  const auto worst = [&](const std::string& kind) {
    return std::fmax(is.value("red_" + kind), is.value("ir_" + kind));
  };
  const bool slow_is_broken = is.broken("red_slow_noise_pct") || is.broken("ir_slow_noise_pct");
  const std::string kind =
      slow_is_broken && !(worst("noise_pct") > worst("slow_noise_pct")) ? "slow_noise_pct" : "noise_pct";
  const double red = is.value("red_" + kind);
  const double ir = is.value("ir_" + kind);
  const Measurement* louder = step.find((red > ir ? "red_" : "ir_") + kind);
  return {
      40,
      {"noise", fmt::format("The light is noisy{}: {:.2g} % rms in red and {:.2g} % in infrared. {}",
                            kind == "noise_pct" ? "" : " below 40 Hz", red, ir,
                            noise_source(louder != nullptr ? louder->note : "", red > 3 * ir   ? "red"
                                                                                : ir > 3 * red ? "infrared"
                                                                                               : ""))}};
}

RankedCause ratio_cause(double ratio, double asked) {
  const bool has_contrast = std::abs(asked - 1) > 0.12;
  if (has_contrast && std::abs(ratio * asked - 1) < 0.12) {
    return {29,
            {"leds-swapped", fmt::format("R is {:.2f}, the inverse of the {:.2f} that the stimulus asks. The "
                                         "red and infrared LEDs, or their probes, are swapped.",
                                         ratio, asked)}};
  }
  const bool towards_one = (ratio - asked) * (1 - ratio) > 0;
  const char* advice =
      has_contrast && std::abs(ratio - 1) < 0.03
          ? "Both colours see the same light: check for two LEDs of one kind, and for both lit together."
      : ratio < 0.15 * asked ? "Red has light but no pulse: check for red light that reaches the photodiode "
                               "round the finger, and for a red channel that is stuck."
      : ratio < asked ? "Red has too little pulse. That fits a red LED of too long a wavelength, and red "
                        "light that leaks round the finger"
                      : "Red has too much pulse for the infrared. That fits a red LED of too short a "
                        "wavelength, and infrared light that leaks round the finger";
  const bool is_open = std::string_view(advice).back() != '.';
  return {60,
          {"optics", fmt::format("The light gives R = {:.3f} where the stimulus asks {:.3f}. {}{}", ratio,
                                 asked, advice,
                                 !is_open      ? ""
                                 : towards_one ? ", and one colour that shows in the other's sample."
                                               : ".")}};
}

}  // namespace

bool is_noisy(const StepRecord& step) {
  const Symptoms is(step);
  return std::ranges::any_of(std::array{"red_noise_pct", "ir_noise_pct", "red_slow_noise_pct",
                                        "ir_slow_noise_pct", "red_snr_db", "ir_snr_db"},
                             [&](const char* name) { return is.broken(name); });
}

std::vector<RankedCause> diagnose_pleth(const StepRecord& step) {
  const Symptoms is(step);
  std::vector<RankedCause> causes;
  if (is_noisy(step)) causes.push_back(noise_cause(step));
  if (is.broken("ratio")) causes.push_back(ratio_cause(is.value("ratio"), is.expected("ratio")));
  // A pulse that comes and goes is itself left over when the mean beat is taken out.
  const int unsteady = is.broken("red_noise_pct") || is.broken("ir_noise_pct") ? 59 : 39;
  if (is.broken("weakest_pulse_pct")) {
    causes.push_back({unsteady,
                      {"no-pulse",
                       "The pulse vanishes from the light for a while. Check the stimulus, that the finger "
                       "stays seated, and the photodiode."}});
  } else if (is.broken("ratio_swing")) {
    causes.push_back({59,
                      {"unsteady-ratio", fmt::format("R moves by {:.2f} while the stimulus is steady. Check "
                                                     "for an LED or a contact that comes and goes.",
                                                     is.value("ratio_swing"))}});
  }
  if (is.broken("pulse_rate_bpm")) {
    causes.push_back(
        {61,
         {"pulse", fmt::format("The light pulses at {:.1f} bpm where the stimulus asks {:g}. Check for "
                               "interference, and that the stimulus is what it is said to be.",
                               is.value("pulse_rate_bpm"), is.expected("pulse_rate_bpm"))}});
  } else if (is.failed("pulse_rate_bpm") || (is.failed("ratio") && !is.broken("ratio"))) {
    causes.push_back(
        {61,
         {"no-pulse",
          "The light shows no pulse. Check that the finger is seated over the sensor, and the photodiode."}});
  }
  return causes;
}

}  // namespace oxirig
