#include "rig/links/sensors/afe_registers.h"

#include <algorithm>
#include <array>
#include <vector>

namespace oxirig {
namespace {

constexpr double kAfeTickHz = 4e6;
constexpr unsigned kAfePeriodRegister = 0x1D;

/// Inclusive counts of the timer. It may run on over the end of the period.
struct AfeWindow {
  uint32_t start = 0;
  uint32_t end = 0;

  bool holds(uint32_t tick) const {
    return start <= end ? tick >= start && tick <= end : tick >= start || tick <= end;
  }
  bool overlaps(const AfeWindow& other) const { return holds(other.start) || other.holds(start); }
  bool lies_in(const AfeWindow& other) const { return other.holds(start) && other.holds(end); }
};

/// In the order of their registers, a pair for each.
enum AfePhase {
  kSampleLed2,
  kLightLed2,
  kSampleDark2,
  kSampleLed1,
  kLightLed1,
  kSampleDark1,
  kConvertLed2,
  kConvertDark2,
  kConvertLed1,
  kConvertDark1,
  kAfePhases
};

/// The chip checks none of this.
double count_overlaps(const std::vector<AfeWindow>& phases, uint32_t last_tick) {
  constexpr std::array kSamples = {kSampleLed2, kSampleDark2, kSampleLed1, kSampleDark1};
  constexpr std::array kConversions = {kConvertLed2, kConvertDark2, kConvertLed1, kConvertDark1};
  double count = 0;
  const auto apart = [&](AfePhase one, AfePhase other) {
    const auto used = [&](AfePhase phase) { return phases[phase].start != phases[phase].end; };
    count += used(one) && used(other) && phases[one].overlaps(phases[other]) ? 1 : 0;
  };
  apart(kLightLed2, kLightLed1);
  apart(kLightLed2, kSampleLed1);
  apart(kLightLed1, kSampleLed2);
  for (const AfePhase light : {kLightLed2, kLightLed1}) {
    apart(light, kSampleDark2);
    apart(light, kSampleDark1);
  }
  for (size_t i = 0; i < kSamples.size(); ++i) {
    apart(kSamples[i], kConversions[i]);
    for (size_t j = 0; j < i; ++j) {
      apart(kSamples[i], kSamples[j]);
      apart(kConversions[i], kConversions[j]);
    }
  }
  count += phases[kSampleLed2].lies_in(phases[kLightLed2]) ? 0 : 1;
  count += phases[kSampleLed1].lies_in(phases[kLightLed1]) ? 0 : 1;
  // What ends beyond the period runs into the next one.
  return count + static_cast<double>(std::ranges::count_if(
                     phases, [&](const AfeWindow& phase) { return phase.end > last_tick; }));
}

void read_afe_timing(const ShadowRegisters& registers, SensorSettings& settings) {
  const uint32_t last_tick = registers[kAfePeriodRegister].value_or(0) & 0xFFFF;
  if (last_tick == 0) return;
  settings["configured_rate_hz"] = kAfeTickHz / (last_tick + 1);
  std::vector<AfeWindow> phases;
  for (unsigned address = 1; phases.size() < kAfePhases; address += 2) {
    if (!registers[address] || !registers[address + 1]) return;
    phases.push_back({*registers[address] & 0xFFFF, *registers[address + 1] & 0xFFFF});
  }
  const AfeWindow& red = phases[kLightLed2];
  settings["pulse_width_us"] =
      1e6 / kAfeTickHz * ((red.end + last_tick + 1 - red.start) % (last_tick + 1) + 1);
  settings["phase_overlaps"] = count_overlaps(phases, last_tick);
}

}  // namespace

SensorSettings read_afe_settings(const ShadowRegisters& registers, bool is_4400) {
  constexpr std::array kFeedbackKohm = {500.0, 250.0, 100.0, 50.0, 25.0, 10.0, 1000.0, 0.0};
  constexpr std::array kSecondStage = {1.0, 1.5, 2.0, 3.0, 4.0, 1.0, 1.0, 1.0};
  constexpr std::array kFullCurrentMa = {150.0, 100.0, 200.0, 150.0};
  constexpr std::array kRangeShare = {1.0, 0.5, 1.0, 0.0};
  SensorSettings settings;
  read_afe_timing(registers, settings);
  if (const auto control = registers[0x1E])
    settings["sample_averaging"] = std::min(16U, (*control & 0xFF) + 1);
  if (const auto gain = registers[0x21])
    settings["gain_kohm"] =
        kFeedbackKohm[*gain & 7] * ((*gain >> 14 & 1) != 0 ? kSecondStage[*gain >> 8 & 7] : 1);
  if (const auto leds = registers[0x22]) {
    const double full_ma =
        is_4400 ? 50 : kFullCurrentMa[registers[0x23].value_or(0) >> 17 & 3] * kRangeShare[*leds >> 16 & 3];
    settings["red_current_ma"] = full_ma * (*leds & 0xFF) / 256;
    settings["ir_current_ma"] = full_ma * (*leds >> 8 & 0xFF) / 256;
  }
  return settings;
}

}  // namespace oxirig
