#include "rig/links/sensors/max_registers.h"

#include <algorithm>
#include <array>

namespace oxirig {
namespace {

void read_max30100(const ShadowRegisters& registers, MaxConfiguration& chip) {
  constexpr std::array kRatesHz = {50.0, 100.0, 167.0, 200.0, 400.0, 600.0, 800.0, 1000.0};
  constexpr std::array kFastestBothHz = {1000.0, 400.0, 200.0, 100.0};
  constexpr std::array kFastestAloneHz = {1000.0, 1000.0, 200.0, 100.0};
  constexpr std::array kCurrentsMa = {0.0,  4.4,  7.6,  11.0, 14.2, 17.4, 20.8, 24.0,
                                      27.1, 30.6, 33.8, 37.0, 40.2, 43.6, 46.8, 50.0};
  const bool infrared_alone = (registers[0x06].value_or(3) & 7) == 2;
  chip.words = {kIrField, infrared_alone ? std::nullopt : std::optional(kRedField)};
  if (registers[0x06]) chip.settings["sample_slots"] = infrared_alone ? 1 : 2;
  if (const auto timing = registers[0x07]) {
    const double fastest_hz = (infrared_alone ? kFastestAloneHz : kFastestBothHz)[*timing & 3];
    chip.settings["configured_rate_hz"] = std::min(kRatesHz[*timing >> 2 & 7], fastest_hz);
    chip.settings["pulse_width_us"] = 200 << (*timing & 3);
    chip.settings["sample_averaging"] = 1;
  }
  if (const auto currents = registers[0x09]) {
    chip.settings["red_current_ma"] = kCurrentsMa[*currents >> 4 & 15];
    chip.settings["ir_current_ma"] = kCurrentsMa[*currents & 15];
  }
}

void read_slots(const ShadowRegisters& registers, MaxConfiguration& chip) {
  const uint32_t mode = registers[0x09].value_or(0) & 7;
  if (mode == 2) chip.words = {kRedField};
  if (mode == 3) chip.words = {kRedField, kIrField};
  if (mode != 7 || !registers[0x11]) return;
  const uint32_t slots = *registers[0x11] | registers[0x12].value_or(0) << 8;
  for (unsigned slot = 0; slot < 4 && (slots >> 4 * slot & 7) != 0; ++slot) {
    const uint32_t led = slots >> 4 * slot & 3;
    const auto field = led == 1   ? std::optional(kRedField)
                       : led == 2 ? std::optional(kIrField)
                                  : std::nullopt;
    chip.words.push_back(std::ranges::count(chip.words, field) == 0 ? field : std::nullopt);
  }
}

void read_max3010x(const ShadowRegisters& registers, MaxConfiguration& chip) {
  constexpr std::array kRatesHz = {50.0, 100.0, 200.0, 400.0, 800.0, 1000.0, 1600.0, 3200.0};
  constexpr std::array kFastestBothHz = {1600.0, 1000.0, 800.0, 400.0};
  constexpr std::array kFastestAloneHz = {3200.0, 1600.0, 1600.0, 1000.0};
  constexpr std::array kWidthsUs = {69.0, 118.0, 215.0, 411.0};
  read_slots(registers, chip);
  if (!chip.words.empty()) chip.settings["sample_slots"] = static_cast<double>(chip.words.size());
  if (const auto timing = registers[0x0A]) {
    const double fastest_hz = (chip.words.size() == 1 ? kFastestAloneHz : kFastestBothHz)[*timing & 3];
    chip.settings["configured_rate_hz"] = std::min(kRatesHz[*timing >> 2 & 7], fastest_hz);
    chip.settings["pulse_width_us"] = kWidthsUs[*timing & 3];
    chip.settings["adc_range_na"] = 2048 << (*timing >> 5 & 3);
  }
  // Firmware that sets the rate and leaves the averaging alone has none.
  if (registers[0x08] || registers[0x0A])
    chip.settings["sample_averaging"] = 1 << std::min(registers[0x08].value_or(0) >> 5 & 7, 5U);
  if (registers[0x0C]) chip.settings["red_current_ma"] = *registers[0x0C] / 5.0;
  if (registers[0x0D]) chip.settings["ir_current_ma"] = *registers[0x0D] / 5.0;
}

}  // namespace

MaxLayout max_layout(const std::string& chip) {
  if (chip == "max30100") return {true, 0x02, 0x06, 16, 2, 0xFFFF, 0x30};
  return {false, 0x04, 0x09, 32, 3, 0x3FFFF, 0x40};
}

MaxConfiguration read_max_configuration(const MaxLayout& layout, const ShadowRegisters& registers) {
  MaxConfiguration chip;
  (layout.is_30100 ? read_max30100 : read_max3010x)(registers, chip);
  if (const auto mode = registers[layout.mode]) chip.sampling = (*mode & 0x80) == 0 && (*mode & 2) != 0;
  return chip;
}

}  // namespace oxirig
