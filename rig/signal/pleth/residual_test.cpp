// Slow noise against a heart that varies, on light that is drawn here beat by beat.
#include <numbers>

#include "rig/base/random.h"
#include "rig/signal/pleth/pleth.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

struct Heart {
  double bpm = 120;
  double ratio = 0.8;
  double interval_scatter = 0;  // standard deviations, as shares
  double size_scatter = 0;
  double tone = 0;  // peak, in both colours alike
  double tone_hz = 12.3;
  double steps = 0;
  double red_drift = 0;  // rms of noise below 3 Hz, in red alone
  double rate_hz = 763;
  double seconds = 3;
  uint64_t seed = 1;
};

struct Heard {
  PlethResult result;
  double true_bpm = 0;
};

// Systole keeps its length, whatever the beat's.
Heard listen(const Heart& heart) {
  Random random(heart.seed);
  const double usual_s = 60 / heart.bpm;
  const auto varied = [&](double scatter) { return 1 + scatter * std::clamp(random.normal(), -2.0, 2.0); };
  std::vector<std::pair<double, double>> beats = {{-usual_s * random.uniform(1, 2), 1}};
  while (beats.back().first < heart.seconds) {
    // Drawn apart, as compilers take arguments in either order.
    const double size = varied(heart.size_scatter);
    beats.emplace_back(beats.back().first + usual_s * varied(heart.interval_scatter), size);
  }
  const double keep = std::exp(-2 * std::numbers::pi * 3 / heart.rate_hz);
  double drift = 0;
  bool stepped = false;
  Pleth pleth;
  for (int i = 0; i < heart.seconds * heart.rate_hz; ++i) {
    const double t = i / heart.rate_hz;
    double blood = 0;
    for (const auto& [start_s, size] : beats) {
      const double phase = (t - start_s) / usual_s;
      if (phase > -0.3 && phase < 1.3)
        blood += size * (std::exp(-0.5 * std::pow((phase - 0.2) / 0.075, 2)) +
                         0.4 * std::exp(-0.5 * std::pow((phase - 0.5) / 0.11, 2)));
    }
    stepped = stepped != (random.uniform() < 8 / heart.rate_hz);
    drift = keep * drift + random.normal(0, heart.red_drift * std::sqrt(1 - keep * keep));
    const double both =
        1 + heart.tone * std::sin(2 * std::numbers::pi * heart.tone_hz * t) + (stepped ? heart.steps : 0);
    const double ir = both * (1 - 0.03 * blood + random.normal(0, 2.4e-4));
    pleth.add(t, both * (1 - heart.ratio * 0.03 * blood + drift + random.normal(0, 2.4e-4)), ir);
  }
  return {pleth.result(),
          60 * static_cast<double>(beats.size() - 1) / (beats.back().first - beats.front().first)};
}

TEST(Residual, ShowsAToneAndStepsAtEveryRatio) {
  for (const double ratio : {0.52, 0.8, 1.0, 1.2}) {
    SCOPED_TRACE(ratio);
    EXPECT_LT(listen({.ratio = ratio}).result.pulse.value().ir_residual_pct, 0.02);
    const PulseResult toned = listen({.ratio = ratio, .tone = 0.005}).result.pulse.value();
    EXPECT_NEAR(toned.ir_residual_pct, 0.35, 0.08);
    EXPECT_NEAR(toned.residual_tone_hz, 12.3, 0.3);
    const PlethResult stepped = listen({.ratio = ratio, .steps = 0.005}).result;
    EXPECT_GT(stepped.pulse.value().ir_residual_pct, 0.13);
    EXPECT_TRUE(stepped.noise_is_sudden);
  }
}

TEST(Residual, ShowsAToneThatKeepsTimeWithThePulse) {
  EXPECT_GT(listen({.ratio = 0.52, .tone = 0.006, .tone_hz = 12}).result.pulse.value().ir_residual_pct, 0.1);
}

TEST(Residual, AHeartThatVariesByAFifthIsFoundAndIsNoNoise) {
  uint64_t seed = 0;
  int wrong_rates = 0;
  for (const double bpm : {50, 72, 120, 180}) {
    for (const double rate_hz : {100, 763}) {
      for (const double ratio : {0.52, 0.8, 1.0}) {
        for (const auto& [intervals, sizes] : {std::pair{0.2, 0.0}, {0.0, 0.2}, {0.2, 0.2}, {0.1, 0.1}}) {
          for (const double beats : {8, 20}) {
            const Heard heard =
                listen({bpm, ratio, intervals, sizes, 0, 0, 0, 0, rate_hz, beats * 60 / bpm, ++seed});
            const auto& pulse = heard.result.pulse;
            SCOPED_TRACE(testing::Message() << bpm << " bpm at " << rate_hz << " Hz, R " << ratio << ", "
                                            << intervals << ", " << sizes << ", " << beats << " beats");
            EXPECT_TRUE(pulse);
            if (!pulse) continue;
            wrong_rates += std::abs(pulse->pulse_rate_bpm.value - heard.true_bpm) > 0.13 * bpm ? 1 : 0;
            EXPECT_NEAR(pulse->ratio.value, ratio, 0.015);
            EXPECT_LT(std::max(pulse->red_residual_pct, pulse->ir_residual_pct), 0.1);
          }
        }
      }
    }
  }
  EXPECT_LE(wrong_rates, 2) << "of 192, as eight uneven beats can repeat by chance";
}

TEST(Residual, TheUncertaintyOfRCoversSlowNoise) {
  for (const double seconds : {1.7, 3.0}) {
    int covered = 0;
    constexpr int kTrials = 200;
    for (uint64_t seed = 0; seed < kTrials; ++seed) {
      const Estimate ratio = listen({.red_drift = 0.0007, .rate_hz = 250, .seconds = seconds, .seed = seed})
                                 .result.pulse.value()
                                 .ratio;
      covered += std::abs(ratio.value - 0.8) < 2 * ratio.uncertainty ? 1 : 0;
    }
    EXPECT_GE(covered, 0.92 * kTrials) << seconds;
    EXPECT_LT(covered, kTrials) << seconds;
  }
}

}  // namespace
}  // namespace oxirig
