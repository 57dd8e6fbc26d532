#include "reports/csv/record_csv.h"

#include <fmt/core.h>

#include <cmath>

#include "reports/format/escape.h"

namespace oxirig {
namespace {

std::string exact_number(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{}", *value) : "";
}

std::string measurement_row(const Record& record, const StepRecord& step, const Measurement& measurement) {
  const auto truth = [](bool value) { return std::string(value ? "true" : "false"); };
  return csv_row({truth(record.simulated),
                  record.serial,
                  record.lot,
                  record.started_utc,
                  record.plan,
                  record.station,
                  record.slot,
                  std::string(outcome_name(record.outcome)),
                  step.name,
                  std::to_string(step.attempt),
                  truth(step.retried),
                  measurement.name,
                  exact_number(measurement.value),
                  measurement.unit,
                  exact_number(measurement.uncertainty),
                  exact_number(measurement.low),
                  exact_number(measurement.high),
                  exact_number(measurement.expected),
                  std::string(outcome_name(measurement.outcome)),
                  truth(measurement.marginal),
                  measurement.note,
                  record.id,
                  record.retest ? truth(*record.retest) : ""});
}

}  // namespace

std::string csv_report(const Record& record) {
  std::string text =
      "simulated,serial,lot,started_utc,plan,station,slot,run_outcome,step,attempt,retried,measurement,value,"
      "unit,uncertainty,low,high,expected,outcome,marginal,note,run_id,retest\r\n";
  for (const StepRecord& step : record.steps) {
    Outcome shown = Outcome::skipped;
    for (const Measurement& measurement : step.measurements) {
      text += measurement_row(record, step, measurement);
      shown = worst(shown, measurement.outcome);
    }
    if (step.measurements.empty() || shown < step.outcome) {
      text += measurement_row(record, step, {.outcome = step.outcome, .note = step.note});
    }
  }
  if (record.steps.empty()) {
    const std::string cause = record.diagnosis.empty() ? "" : record.diagnosis[0].sentence;
    text += measurement_row(record, {}, {.outcome = record.outcome, .note = cause});
  }
  return text;
}

}  // namespace oxirig
