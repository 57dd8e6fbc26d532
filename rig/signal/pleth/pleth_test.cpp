#include "rig/signal/pleth/pleth.h"

#include <numbers>

#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

struct Subject {
  double bpm = 72;
  double ratio = 0.8;
  double perfusion = 0.03;
  double dicrotic = 0.35;
  double dicrotic_phase = 0.5;
  double noise = 2.4e-4;
  double breathing = 0;    // baseline swing, against the pulse
  double alternation = 0;  // every other beat is this much smaller
  double wander = 0;       // of both colours alike, against the light
  double hum = 0;
  double rate_hz = 763;
  double seconds = 10;
  uint64_t seed = 1;
};

// Two bell curves a beat, with the systolic one at phase 0.2 and exactly 1 high to within 0.1 %.
PlethResult watch(const Subject& s) {
  Random random(s.seed);
  const double first_phase = random.uniform();
  Pleth pleth;
  for (int i = 0; i < s.seconds * s.rate_hz; ++i) {
    const double t = i / s.rate_hz;
    const double beats = first_phase + t * s.bpm / 60;
    const double phase = beats - std::floor(beats);
    double blood = std::exp(-0.5 * std::pow((phase - 0.2) / 0.055, 2)) +
                   s.dicrotic * std::exp(-0.5 * std::pow((phase - s.dicrotic_phase) / 0.08, 2));
    if (static_cast<int>(beats) % 2 == 1) blood *= 1 - s.alternation;
    blood += s.breathing / 2 * std::sin(kTurn * 0.27 * t);
    const double hum = s.hum * std::sin(kTurn * 100 * t) + s.wander * std::sin(kTurn * 0.27 * t);
    pleth.add(t, 4 * (1 - s.ratio * s.perfusion * blood + hum + random.normal(0, s.noise)),
              7 * (1 - s.perfusion * blood + hum + random.normal(0, s.noise)));
  }
  return pleth.result();
}

TEST(Pleth, FindsEveryRateWithoutDoublingOrHalving) {
  uint64_t seed = 0;
  for (const double bpm : {25, 30, 41, 60, 88, 127, 180, 250, 300}) {
    for (const double dicrotic : {0.0, 0.4, 0.8}) {
      for (const double phase : {0.45, 0.7}) {
        for (const double rate_hz : {50, 400}) {
          const auto pulse = watch({.bpm = bpm,
                                    .dicrotic = dicrotic,
                                    .dicrotic_phase = phase,
                                    .breathing = 0.5,
                                    .rate_hz = rate_hz,
                                    .seconds = 12,
                                    .seed = ++seed})
                                 .pulse;
          SCOPED_TRACE(testing::Message() << bpm << " bpm, dicrotic " << dicrotic << " at " << phase << ", "
                                          << rate_hz << " Hz");
          ASSERT_TRUE(pulse);
          EXPECT_NEAR(pulse->pulse_rate_bpm.value, bpm, 1);
          EXPECT_NEAR(pulse->ratio.value, 0.8, 0.02);
        }
      }
    }
  }
}

TEST(Pleth, NeedsOnlyThreeBeats) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    const double bpm = 40 + 6.5 * static_cast<double>(seed);
    const auto pulse = watch({.bpm = bpm, .dicrotic = 0.5, .seconds = 3 * 60 / bpm, .seed = seed}).pulse;
    ASSERT_TRUE(pulse) << bpm;
    EXPECT_NEAR(pulse->pulse_rate_bpm.value, bpm, 1);
  }
}

TEST(Pleth, TimesAPulseWithNoSharpUpstrokeWhereverItIsCut) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    Random random(seed);
    const double phase = random.uniform(0, kTurn);
    Pleth pleth;
    for (int i = 0; i < 2300; ++i) {
      const double light = 1 - 0.005 * std::sin(phase + kTurn * 250 / 60 * i / 763);
      pleth.add(i / 763.0, random.normal(light, 2.4e-4), random.normal(light, 2.4e-4));
    }
    const Estimate rate = pleth.result().pulse.value().pulse_rate_bpm;
    EXPECT_NEAR(rate.value, 250, 0.5);
    EXPECT_LT(rate.uncertainty, 0.3);
  }
}

TEST(Pleth, DoesNotHalveBeatsThatAlternateInHeight) {
  EXPECT_NEAR(watch({.bpm = 110, .alternation = 0.3}).pulse.value().pulse_rate_bpm.value, 110, 0.5);
}

TEST(Pleth, RatioIsUnbiasedAtLowPerfusionAndItsUncertaintyIsHonest) {
  for (const double ratio : {0.5, 1.5}) {
    constexpr int kTrials = 60;
    double error = 0;
    int covered = 0;
    for (uint64_t seed = 1; seed <= kTrials; ++seed) {
      const Estimate found =
          watch({.bpm = 120, .ratio = ratio, .perfusion = 0.003, .seconds = 4, .seed = seed})
              .pulse.value()
              .ratio;
      error += (found.value - ratio) / kTrials;
      covered += std::abs(found.value - ratio) <= 2 * found.uncertainty ? 1 : 0;
      EXPECT_LT(found.uncertainty, 0.02 * (1 + ratio));
    }
    EXPECT_NEAR(error, 0, 0.005);
    EXPECT_GE(covered, kTrials * 9 / 10);
  }
}

TEST(Pleth, MeasuresPerfusionNoiseAndForm) {
  const PlethResult result = watch({.bpm = 60, .noise = 5e-4});
  ASSERT_TRUE(result.pulse);
  EXPECT_NEAR(result.pulse->ir_perfusion_pct.value, 3, 0.05);
  EXPECT_NEAR(result.pulse->red_perfusion_pct.value, 2.4, 0.05);
  EXPECT_NEAR(result.ir_noise_pct.value().value, 0.05, 0.002);
  EXPECT_NEAR(result.pulse->form.diastolic_height.value(), 0.35, 0.02);
  EXPECT_LT(result.pulse->form.notch_height.value(), 0.12);
  EXPECT_NEAR(result.pulse->form.crest_time_s, 2 * 0.055,
              0.01);  // a bell curve's tangent meets zero at two sigma
  EXPECT_FALSE(watch({.dicrotic = 0}).pulse.value().form.notch_height);
}

TEST(Pleth, CountsHumAsNoiseButKeepsItOutOfTheRatio) {
  const PlethResult result = watch({.ratio = 0.5, .hum = 0.01});
  EXPECT_NEAR(result.red_noise_pct.value().value, 1 / std::numbers::sqrt2, 0.07);
  EXPECT_NEAR(result.pulse.value().ratio.value, 0.5, 0.005);
}

TEST(Pleth, FindsNoPulseInNoiseOrAFlatLine) {
  for (uint64_t seed = 1; seed <= 30; ++seed) {
    EXPECT_FALSE(watch({.perfusion = 0, .seconds = 1 + static_cast<double>(seed % 6), .seed = seed}).pulse)
        << seed;
  }
  EXPECT_FALSE(watch({.perfusion = 0, .noise = 0}).pulse);
  EXPECT_FALSE(Pleth().result().ir_noise_pct);
}

TEST(Pleth, CountsEachBeatOnceAcrossStretches) {
  const auto pulse = watch({.bpm = 300, .rate_hz = 100, .seconds = 900}).pulse;
  EXPECT_NEAR(static_cast<double>(pulse.value().beats), 4500, 3);
  EXPECT_NEAR(pulse->pulse_rate_bpm.value, 300, 0.2);
}

TEST(Pleth, BreathingAsLargeAsThePulseLeavesRAlone) {
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    // 48.6 bpm is exactly three beats to a breath, so the errors repeat and do not average out.
    for (const double bpm : {48.6, 72.0}) {
      const Estimate ratio =
          watch({.bpm = bpm, .ratio = 0.5, .wander = 0.01, .rate_hz = 100, .seconds = 15, .seed = seed})
              .pulse.value()
              .ratio;
      EXPECT_NEAR(ratio.value, 0.5, 0.01) << bpm << " bpm, seed " << seed;
      EXPECT_LT(ratio.uncertainty, 0.01);
    }
  }
}

TEST(Pleth, FindsAWeakPulseUnderBreathingManyTimesItsSize) {
  for (const double bpm : {50, 72, 100}) {
    const auto pulse = watch({.bpm = bpm,
                              .ratio = 0.5,
                              .perfusion = 0.003,
                              .noise = 1e-4,
                              .wander = 0.01,
                              .rate_hz = 100,
                              .seconds = 30})
                           .pulse;
    ASSERT_TRUE(pulse) << bpm;
    EXPECT_NEAR(pulse->median_pulse_rate_bpm, bpm, 1);
    EXPECT_NEAR(pulse->ratio.value, 0.5, 0.02);
  }
}

TEST(Pleth, ANoisyPulseThatIsSteadyShowsNoSwingOfRAndNoPause) {
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    const PulseResult pulse =
        watch({.bpm = 120, .perfusion = 0.003, .noise = 6e-4, .seed = seed}).pulse.value();
    EXPECT_LT(pulse.ratio_runs.greatest - pulse.ratio_runs.least, 0.04);
    EXPECT_GT(pulse.weakest_pct, 0.2);
  }
}

}  // namespace
}  // namespace oxirig
