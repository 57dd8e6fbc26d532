// The measurements of a plethysmogram, wherever a check has it from.
#pragma once

#include "rig/checks/check.h"
#include "rig/signal/pleth/pleth.h"

namespace oxirig {

/// ratio, pulse_rate_bpm, and the perfusion, noise, SNR and form of the pulse.
Catalogue pleth_measurements();

/// What the readings that need a pulse must say instead, if there is none to measure.
std::optional<Reading> without_pulse(const PlethResult& result, const Conditions& conditions);

/// R, with the stimulus's R as the expected value.
Reading ratio_reading(const PlethResult& result, const Conditions& conditions);

/// Adds every one of pleth_measurements(). `red_rounding_pct` and `ir_rounding_pct` are the rms that the
/// rig's own sampling adds, which is taken out of the noise.
void report_pleth(const PlethResult& result, const Conditions& conditions, Findings& findings,
                  double red_rounding_pct = 0, double ir_rounding_pct = 0);

/// Whether a limit on the noise of either colour is broken.
bool is_noisy(const StepRecord& step);

/// Causes for a plethysmogram that disagrees with the stimulus, or is noisy.
std::vector<RankedCause> diagnose_pleth(const StepRecord& step);

}  // namespace oxirig
