// A bench for each slot of a round: the boards that start together because they share an instrument.
#pragma once

#include "rig/config/slots.h"
#include "rig/instruments/bench.h"

namespace oxirig {

struct SlotRequest {
  const SlotWiring& wiring;
  BenchRequest request;  ///< its station is the wiring's
};

/// As assemble_bench, for slots that will each run on a thread of their own. Each thread must destroy its
/// bench when it is done, as the others may be waiting for it. A shared stimulus asks `person`, and heeds
/// `abort`, on behalf of all. Throws InputError, also for two slots on one channel of a shared analyzer.
std::vector<Bench> assemble_slot_benches(const Drivers& drivers, const std::vector<SlotRequest>& slots,
                                         Operator* person, const AbortFlag* abort);

}  // namespace oxirig
