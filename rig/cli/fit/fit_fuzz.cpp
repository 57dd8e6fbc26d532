// A table or a record, through the whole of a fit with each model, and into its page and source code.
// Seeds: rig/cli/fit/seeds/* ../shared/data/statistics/fingersim.csv
#include "reports/certificate/certificate.h"
#include "rig/cli/fit/point_sources.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const MemoryFile file(bytes);
  const GatheredPoints gathered = gather_points(Arguments({{"POINTS", {file.path()}}}));
  const FitOptions options{.model = static_cast<CurveModel>(bytes.size() % 3),
                           .oximetry = bytes.size() % 4 > 0};
  may_refuse<FitRefused>([&] {
    FitResult result;
    if (gathered.boards.size() == 1) {
      result.fit = fit_curve(gathered.boards[0].points, options);
    } else {
      LotFit both = fit_lot(gathered.boards, options, 0.5);
      result = {.fit = std::move(both.fit), .lot = std::move(both.lot)};
    }
    fit_text(result);
    result.fixed = to_fixed_point(result.fit, FixedFormat());
    fit_files(result);
  });
}
