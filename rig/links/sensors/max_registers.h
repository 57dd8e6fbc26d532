// What the registers of a MAX30100, or of a MAX30101, MAX30102 or MAX30105, mean.
#pragma once

#include <vector>

#include "rig/links/sensors/sensor_source.h"
#include "rig/links/sensors/shadow_registers.h"

namespace oxirig {

struct MaxLayout {
  bool is_30100 = false;
  unsigned write_pointer = 0;  ///< followed by the overflow counter, the read pointer and the data
  unsigned mode = 0;
  unsigned depth = 0;
  size_t word_bytes = 0;
  uint32_t full_scale = 0;
  uint8_t ready_flags = 0;  ///< in the first status register

  unsigned overflow() const { return write_pointer + 1; }
  unsigned read_pointer() const { return write_pointer + 2; }
  unsigned data() const { return write_pointer + 3; }
  bool is_setting(unsigned address) const { return address >= mode - (is_30100 ? 0 : 1) && address <= 0x12; }
};

MaxLayout max_layout(const std::string& chip);

struct MaxConfiguration {
  SensorSettings settings;
  std::optional<bool> sampling;
  /// The field that each word of a sample is, or nothing for one of no use, such as green. Empty if not
  /// known.
  std::vector<std::optional<SampleField>> words;
};

MaxConfiguration read_max_configuration(const MaxLayout& layout, const ShadowRegisters& registers);

}  // namespace oxirig
