// The real stimuli. Each takes a station's [stimulus], and throws InputError for what it cannot use.
#pragma once

#include "rig/instruments/bench.h"

namespace oxirig {

/// Dye-filled fingers that a person swaps and squeezes.
std::shared_ptr<Stimulus> make_fingersim(const Setting& table, const BenchRequest& request);
/// A Fluke ProSim 8 with its SpO2 module.
std::shared_ptr<Stimulus> make_prosim(const Setting& table, const BenchRequest& request);
/// A two-channel Tektronix AFG3000, whose outputs a switch passes to an LED in step with the board's pins.
std::shared_ptr<Stimulus> make_afg(const Setting& table, const BenchRequest& request);
/// The open phantom of docs/phantom.md.
std::shared_ptr<Stimulus> make_phantom(const Setting& table, const BenchRequest& request);

}  // namespace oxirig
