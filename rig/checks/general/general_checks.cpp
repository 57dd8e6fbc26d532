#include "rig/checks/general/general_checks.h"

#include "rig/checks/general/levels/level_checks.h"
#include "rig/checks/general/pins/pin_checks.h"
#include "rig/checks/general/rules/rule_checks.h"
#include "rig/checks/sweeps/sweep_checks.h"

namespace oxirig {

void add_general_checks(CheckKinds& kinds) {
  kinds["pulses"] = pulses_check;
  kinds["sequence"] = sequence_check;
  kinds["window"] = window_check;
  kinds["interval"] = interval_check;
  kinds["interval-pleth"] = interval_pleth_check;
  kinds["led-energy"] = led_energy_check;
  kinds["probes"] = probes_check;

  kinds["level"] = level_check;
  kinds["snr"] = snr_check;
  kinds["dynamic-range"] = dynamic_range_check;
  kinds["tone"] = tone_check;
  kinds["step-response"] = step_response_check;
  kinds["peaks"] = peaks_check;
  kinds["tracking"] = tracking_check;
  kinds["droop"] = droop_check;

  kinds["linearity"] = linearity_check;
  kinds["converter"] = converter_check;
  kinds["gain-steps"] = gain_steps_check;
  kinds["frequency-response"] = frequency_response_check;
  kinds["ambient-rejection"] = ambient_rejection_check;
  kinds["crosstalk"] = crosstalk_check;

  kinds["formula"] = formula_check;
  kinds["diagnosis"] = diagnosis_check;
}

}  // namespace oxirig
