#include <numbers>

#include "rig/base/random.h"
#include "rig/checks/general/general_testing.h"

namespace oxirig::test {
namespace {

using ::testing::HasSubstr;

double sine(double hz, double time_s) { return std::sin(2 * std::numbers::pi * hz * time_s); }

TEST(Level, ReadsAnAnalogPinAFieldAndAWidthAlike) {
  CheckRig rig(
      "check = [{ kind = 'level', name = 'v', pin = 'v', clips_at = ['0 V', '2999.9 mV'] },"
      "{ kind = 'level', name = 'x', field = 'x', per = 'y', scale = 10, unit = 'µA' },"
      "{ kind = 'level', name = 'w', width_of = 'a' }]");
  rig.volts = [](double time_s) { return 2 + sine(100, time_s); };
  rig.line = [](double time_s) { return time_s < 0.5 ? "6,4" : "-,4"; };
  rig.pins["a"] = {{1000, 5, 40}};
  rig.watch(1);
  EXPECT_NEAR(rig.value("v_mean_v"), 2, 1e-6);
  EXPECT_NEAR(rig.value("v_min_v"), 1, 1e-6);
  EXPECT_NEAR(rig.value("v_max_v"), 3, 1e-6);
  EXPECT_EQ(rig.value("v_clipped"), 100);
  EXPECT_EQ(rig.value("x_mean_ua"), 15) << "an invalid marker is not averaged";
  EXPECT_NEAR(rig.value("w_mean_us"), 40, 1e-9);
}

TEST(Noise, IsToldFromAPulseAHundredTimesItsSize) {
  CheckRig rig(
      "check = [{ kind = 'snr', name = 's', field = 'x' }, { kind = 'snr', name = 'm', field = 'x', signal = "
      "'mean' },"
      "{ kind = 'dynamic-range', name = 'd', field = 'x', full_scale = 1e6 }, { kind = 'snr', name = "
      "'stuck', field = 'y' }]");
  Random random(1);
  rig.line = [&](double time_s) {
    return fmt::format("{:.4f},7", random.normal(1e4 + 500 * sine(4, time_s), 1));
  };
  rig.watch(40);
  EXPECT_NEAR(rig.value("s_noise"), 1, 0.05);
  EXPECT_NEAR(rig.value("s_snr_db"), 60, 0.5);
  EXPECT_NEAR(rig.value("m_snr_db"), 80, 0.5);
  EXPECT_NEAR(rig.value("d_dynamic_range_db"), 120, 0.5);
  EXPECT_EQ(rig["stuck_snr_db"].state, Reading::State::missing);
}

TEST(Tone, FindsAmplitudeAndGainThoughTheClockIsOff) {
  CheckRig rig(
      "check = [{ kind = 'tone', name = 't', field = 'x', rate = '101 Hz', level = { field = 'y' } },"
      "{ kind = 'tone', name = 'v', pin = 'v', frequency = '1 kHz' }, { kind = 'tone', name = 'm', pin = "
      "'v', frequency = 'mains' },"
      "{ kind = 'tone', name = 'fast', field = 'x', rate = '100 Hz', frequency = '49 Hz' }]");
  rig.stimulus = Finger{.pulse_rate_bpm = 60 * 17, .perfusion_pct = 4, .sine = true};
  rig.line = [](double time_s) { return fmt::format("{:.4f},980", 512 + 200 * sine(17, time_s)); };
  rig.volts = [](double time_s) { return 2 + 0.1 * sine(1000, time_s) + 0.3 * sine(2000, time_s); };
  rig.watch(3);
  EXPECT_NEAR(rig.value("t_amplitude"), 200, 0.5);
  EXPECT_NEAR(rig.value("t_gain_db"), 20, 0.03);
  EXPECT_NEAR(rig.value("v_amplitude_v"), 0.1, 1e-5);
  EXPECT_NEAR(rig.value("v_ripple_pct"), 5, 1e-3);
  EXPECT_EQ(rig["m_amplitude_v"].state, Reading::State::not_applicable);
  EXPECT_EQ(rig["fast_amplitude"].state, Reading::State::unresolved);
}

TEST(StepResponse, MatchesFirstAndSecondOrderSystems) {
  CheckRig rig("check = [{ kind = 'step-response', name = 's', pin = 'v', band = '2 %' }]");
  rig.volts = [](double time_s) { return 1 - std::exp(-time_s / 0.1); };
  rig.watch(2);
  EXPECT_NEAR(rig.value("s_final_v"), 1, 1e-4);
  EXPECT_NEAR(rig.value("s_settling_s"), 0.1 * std::log(50), 0.002);
  EXPECT_NEAR(rig.value("s_rise_s"), 0.1 * std::log(9), 0.002);
  EXPECT_NEAR(rig.value("s_overshoot_pct"), 0, 0.01);
  rig.volts = [](double t) { return 1 - std::exp(-10 * t) * (std::cos(20 * t) + 0.5 * std::sin(20 * t)); };
  rig.watch(2);
  EXPECT_NEAR(rig.value("s_overshoot_pct"), 100 * std::exp(-std::numbers::pi / 2), 0.01);
  rig.volts = [](double time_s) { return 1 + 0.1 * sine(3, time_s); };
  rig.watch(2);
  EXPECT_EQ(rig["s_settling_s"].note, "it has not settled");
}

TEST(Peaks, FindsTheOneBeatWhosePeakWasSkipped) {
  CheckRig rig("check = [{ kind = 'peaks', name = 'p', field = 'x' }]");
  rig.stimulus = Finger{.pulse_rate_bpm = 60, .perfusion_pct = 10};
  bool skips = false;
  rig.line = [&](double time_s) {
    const double wave = sine(1, time_s);
    return skips && time_s > 3 && time_s < 6 && wave > 1e-9 ? "-,0"
                                                            : fmt::format("{:.4f},0", 950 - 50 * wave);
  };
  rig.watch(9);
  EXPECT_NEAR(rig.value("p_kept_pct"), 100, 1e-6);
  skips = true;
  rig.watch(9);
  EXPECT_NEAR(rig.value("p_kept_pct"), 50, 1e-6);
}

TEST(Tracking, AReadingThatLagsARampIsOffBySlopeTimesLag) {
  CheckRig rig(
      "check = [{ kind = 'tracking', name = 't', field = 'x', follows = 'spo2' },"
      "{ kind = 'tracking', name = 'd', field = 'x', follows = 'spo2', delay = '1 s' }]");
  rig.stimulus = Finger{.spo2 = 98, .ramp = Ramp{.over_s = 10, .spo2 = 88}};
  rig.line = [](double time_s) { return fmt::format("{:.4f},0", 98 - std::clamp(time_s - 1, 0.0, 10.0)); };
  rig.watch(12);
  EXPECT_NEAR(rig.value("t_worst_error"), 1, 1e-6);
  EXPECT_NEAR(rig.value("t_mean_error"), 0.95, 1e-3);
  EXPECT_NEAR(rig.value("d_worst_error"), 0, 1e-6);
  EXPECT_FALSE(rig["d_mean_error"].wants_more);
}

TEST(Droop, IsTheHoldOverTheTimeConstant) {
  CheckRig rig("check = [{ kind = 'droop', name = 'h', pin = 'v', strobe = 'a', guard = '50 us' }]");
  rig.pins["a"] = {{2000, 1, 499}};
  rig.volts = [](double time_s) {
    return 2 * std::exp(-std::max(0.0, std::fmod(time_s, 2e-3) - 5e-4) / 0.15);
  };
  rig.watch(0.1);
  EXPECT_NEAR(rig.value("h_droop_pct"), 100 * (1 - std::exp(-1.5e-3 / 0.15)), 0.002);
  rig.pins["a"] = {{2000, 1, 1850}};
  rig.watch(0.1);
  EXPECT_EQ(rig["h_droop_pct"].state, Reading::State::unresolved);
}

TEST(LevelChecks, SayWhatIsWrongWithATable) {
  EXPECT_THAT(refusal_of("check = [{ kind = 'level', name = 'l', field = 'x', pin = 'v' }]"),
              HasSubstr("with one of"));
  EXPECT_THAT(refusal_of("check = [{ kind = 'level', name = 'l', field = 'spo' }]"), HasSubstr("'spo2'"));
  EXPECT_THAT(refusal_of("check = [{ kind = 'level', name = 'l', field = 'x', clips_at = [9, 1] }]"),
              HasSubstr("low and then"));
  EXPECT_THAT(refusal_of("check = [{ kind = 'tone', name = 't', field = 'x' }]"), HasSubstr("its 'rate'"));
}

}  // namespace
}  // namespace oxirig::test
