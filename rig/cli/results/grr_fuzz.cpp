// A table of readings, through the whole of a gauge study.
// Seeds: rig/cli/results/seeds/* ../shared/data/statistics/aiag_grr.csv
#include "reports/statistics/views/views.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const GaugeData data = gauge_data(Table(bytes, "input"), {});
  const GaugeStudy study = study_gauge(data.readings, data.source, kPoolingAlpha);
  gauge_json(data, study);
  gauge_text(data, study);
}
