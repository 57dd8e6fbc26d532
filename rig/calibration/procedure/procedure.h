// Chooses what a run does between set-up and teardown: a plan's steps, or a calibration around them.
#pragma once

#include "rig/sequencer/run.h"

namespace oxirig {

struct ProcedureOptions {
  bool dry_run = false;  ///< fit, but write nothing to the board
};

/// A calibration where the plan has a [calibration] table, and otherwise the plan's steps. Either one first
/// stops the run if the station's phantom is overdue. Throws InputError, and touches no instrument.
Procedure choose_procedure(const Job& job, const ProcedureOptions& options = {});

}  // namespace oxirig
