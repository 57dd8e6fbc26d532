// A study, not a race: 1,000 whole calibrations of virtual boards that start up to 6 % off.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/calibration/procedure/calibration_testing.h"

namespace oxirig {
namespace {

constexpr int kSeedsForEachLed = 250;

struct StudyTally {
  double runs = 0;
  double passed = 0;
  double held_a = 0;
  double held_b = 0;
  double worst_before = 0;
  double worst_arms = 0;
  double misfits = 0;

  void add(const Calibration& result, const ResponseCurve& truth) {
    ++runs;
    if (result.holds != Holding::new_coefficients) return;
    ++passed;
    const auto holds = [&](size_t i) {
      return result.fit->terms[i].low <= truth.values[i] && truth.values[i] <= result.fit->terms[i].high;
    };
    held_a += holds(0) ? 1 : 0;
    held_b += holds(1) ? 1 : 0;
    misfits += result.fit->model_fits ? 0 : 1;
    worst_arms = std::max(worst_arms, result.after.overall.arms.value());
    for (const ReadingPair& pair : result.before.pairs)
      worst_before = std::max(worst_before, std::abs(pair.reading - pair.reference));
  }
};

/// A board's true line is the one that it gives when each point is watched for 400 s. Its LED
/// and its level of noise, which shape that line, are fixed; each seed draws its other parts and the noise
/// itself.
void thousand_calibrations(benchmark::State& state) {
  StudyTally tally;
  while (state.KeepRunning()) {
    uint64_t seed = 0;
    for (const int error_nm : {-13, -4, 5, 15}) {
      const std::string parts =
          fmt::format("[bench.parts]\nred_wavelength_error = '{} nm'\nnoise = '0.024 %'\n", error_nm);
      const Calibration patient =
          test::VirtualCalibration("step = [{ name = 'fit', duration = '400 s' }]", parts, "", ++seed)
              .run({.dry_run = true});
      for (int i = 0; i < kSeedsForEachLed; ++i) {
        tally.add(test::VirtualCalibration("", parts, "", ++seed).run(), patient.fit.value().curve);
      }
    }
  }
  state.counters = {{"passed", tally.passed},
                    {"a_held_pct", 100 * tally.held_a / tally.runs},
                    {"b_held_pct", 100 * tally.held_b / tally.runs},
                    {"worst_error_before", tally.worst_before},
                    {"worst_arms_after", tally.worst_arms},
                    {"said_not_to_fit", tally.misfits}};
}

BENCHMARK(thousand_calibrations)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace oxirig
