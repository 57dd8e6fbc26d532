#include "rig/record/record.h"

namespace oxirig {

const Measurement* StepRecord::find(std::string_view measurement) const {
  for (const Measurement& candidate : measurements) {
    if (candidate.name == measurement) return &candidate;
  }
  return nullptr;
}

void conclude(Record& record) {
  Outcome outcome = Outcome::skipped;
  bool undecided = false;
  record.marginal = false;
  for (const StepRecord& step : record.steps) {
    // A board that needed a second try is no clean pass.
    record.marginal = record.marginal || step.retried;
    if (step.retried) continue;
    // A limit that could not be decided casts no doubt on one that is clearly broken, as a fault of the rig
    // would.
    const bool only_undecided =
        step.outcome == Outcome::error && step.note.empty() && !step.measurements.empty();
    undecided = undecided || only_undecided;
    if (!only_undecided) outcome = worst(outcome, step.outcome);
    for (const Measurement& measurement : step.measurements)
      record.marginal = record.marginal || measurement.marginal;
  }
  record.outcome =
      outcome == Outcome::skipped || (undecided && outcome == Outcome::pass) ? Outcome::error : outcome;
  record.marginal = record.marginal && record.outcome == Outcome::pass;
}

}  // namespace oxirig
