#include "rig/calibration/procedure/procedure.h"

#include <fmt/core.h>

#include "rig/base/identity.h"
#include "rig/calibration/procedure/calibration_run.h"

namespace oxirig {
namespace {

void vouch_for_phantom(const Phantom& phantom, Record& record) {
  for (InstrumentRecord& instrument : record.instruments) {
    if (instrument.role != "stimulus") continue;
    for (const auto& [name, value] :
         {std::pair{"certificate", phantom.certificate}, {"due", phantom.due}, {"optics", phantom.optics}}) {
      if (!value.empty()) instrument.details[name] = value;
    }
  }
  if (phantom.is_overdue(record.started_utc.empty() ? utc_text() : record.started_utc)) {
    throw RigError(fmt::format(
        "The phantom's certificate was due on {}. Have the phantom checked, then update [phantom] in {}.",
        phantom.due, phantom.place.file));
  }
}

}  // namespace

Procedure choose_procedure(const Job& job, const ProcedureOptions& options) {
  const Phantom phantom = parse_phantom(job.station.document.root.table("phantom"));
  return [phantom, calibration = read_calibration_plan(job, phantom, options.dry_run)](Session& session) {
    vouch_for_phantom(phantom, session.record());
    if (calibration) {
      if (calibration->dry_run) session.record().sections["dry_run"] = "true";
      calibrate(session, *calibration);
    } else {
      session.run_steps(session.job().plan.steps);
    }
  };
}

}  // namespace oxirig
