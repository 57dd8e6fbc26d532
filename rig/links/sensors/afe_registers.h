// What the registers of an AFE4490 or AFE4400 mean.
#pragma once

#include "rig/links/sensors/sensor_source.h"
#include "rig/links/sensors/shadow_registers.h"

namespace oxirig {

/// Has "phase_overlaps" once every time of the cycle is known. LED2 is taken to be red.
SensorSettings read_afe_settings(const ShadowRegisters& registers, bool is_4400);

}  // namespace oxirig
