// Stored records. One that is accepted reads back the same, and can be shown, compared and merged.
// Seeds: rig/cli/regression/seeds/*
// Longest input: 16000
#include "reports/certificate/certificate.h"
#include "reports/comparison/comparison_reports.h"
#include "reports/console/console.h"
#include "reports/csv/record_csv.h"
#include "reports/html/record_html.h"
#include "reports/json/record_json.h"
#include "reports/junit/junit.h"
#include "rig/regression/comparison_json.h"
#include "rig/regression/merge.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  Record record = record_from_json(bytes, "input");
  const std::string written = record_to_json(record);
  insist(record_to_json(record_from_json(written, "written")) == written);
  console_report(record, {.verbose = true});
  html_report(record);
  junit_report(record);
  csv_report(record);
  may_refuse([&] { calibration_files(record); });
  may_refuse([&] { merge_shards({{"input", record}}); });

  drop_comparison(record);
  check_baseline(record, "input");
  Record moved = record;
  for (StepRecord& step : moved.steps) {
    for (Measurement& measurement : step.measurements) measurement.value = measurement.low;
  }
  const Comparison comparison = compare_records(record, moved);
  const ComparedRuns runs{record, moved, comparison};
  comparison_to_json(comparison, record, moved);
  comparison_html(runs);
  comparison_junit(runs);
  comparison_markdown(runs);
}
