#include "rig/toolkit/toolkit.h"

#include "drivers/station/real_drivers.h"
#include "fixtures/emulation/stations/emulated_benches.h"
#include "fixtures/virtual/declared/declared_family.h"
#include "fixtures/virtual/families/families.h"
#include "fixtures/virtual/light_to_time/model.h"
#include "fixtures/virtual/sensors/sensor_families.h"
#include "fixtures/virtual/virtual_bench.h"
#include "rig/checks/general/general_checks.h"
#include "rig/checks/light_to_time/light_to_time.h"
#include "rig/checks/sensor/sensor_check.h"
#include "rig/checks/uart/uart_checks.h"

namespace oxirig {

Toolkit standard_toolkit() {
  Toolkit toolkit;
  toolkit.checks["light-to-time"] = light_to_time_check;
  toolkit.checks["sensor"] = sensor_check;
  add_uart_checks(toolkit.checks);
  add_general_checks(toolkit.checks);

  (*toolkit.families)["light-to-time"] = light_to_time_family();
  add_other_families(*toolkit.families);
  add_sensor_families(*toolkit.families);
  (*toolkit.families)[kDeclaredFamily] = declared_family();

  add_virtual_bench(toolkit.drivers, toolkit.families);
  add_real_drivers(toolkit.drivers);
  add_emulated_benches(toolkit.drivers);
  return toolkit;
}

}  // namespace oxirig
