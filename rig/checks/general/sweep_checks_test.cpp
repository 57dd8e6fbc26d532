#include "rig/checks/general/general_testing.h"

namespace oxirig::test {
namespace {

/// Sweeps `key` over `xs`, with x_mean = y(x) and y_mean = 10 x. `check` holds the keys of a check named "s".
class SweptRig : public CheckRig {
 public:
  SweptRig(const std::string& check, const std::string& key, const std::vector<double>& xs,
           const std::function<double(double)>& y)
      : CheckRig(
            "check = [{ kind = 'level', name = 'x', field = 'x' }, { kind = 'level', name = 'y', field = 'y' "
            "},"
            "{ name = 's', of = 'x_mean', " +
            check + " }]") {
    std::vector<SweptStep> sweep;
    for (const double x : xs) {
      Measurement measured{.name = "x_mean", .value = y(x)};
      if (std::isnan(y(x))) measured = {.name = "x_mean", .outcome = Outcome::fail};
      sweep.push_back({{{key, x}}, {.measurements = {measured, {.name = "y_mean", .value = 10 * x}}}});
    }
    recipes.back().across(sweep, findings);
  }
};

TEST(Linearity, FindsTheLineTheBowAndTheKnee) {
  const SweptRig clipped("kind = 'linearity', against = 'k', up_to = 150", "k", {300, 0, 50, 100},
                         [](double x) { return std::min(3.17, 1.65 + 0.008 * x); });
  EXPECT_NEAR(clipped.value("s_slope"), 0.008, 1e-12);
  EXPECT_NEAR(clipped.value("s_offset"), 1.65, 1e-12);
  EXPECT_NEAR(clipped.value("s_nonlinearity_pct"), 0, 1e-9);
  EXPECT_NEAR(clipped.value("s_saturates_at"), 190, 1e-9);
  EXPECT_NEAR(clipped.value("s_saturation_level"), 3.17, 1e-12);
  const SweptRig bowed("kind = 'linearity', against = 'k'", "k", {-1, 0, 1},
                       [](double x) { return x + 0.03 * x * x; });
  EXPECT_NEAR(bowed.value("s_nonlinearity_pct"), 1, 1e-9);
}

TEST(Converter, FindsTheErrorOfAHeavyTopBit) {
  std::vector<double> codes(16);
  for (size_t code = 0; code < codes.size(); ++code) codes[code] = static_cast<double>(code);
  const SweptRig rig("kind = 'converter', against = 'code'", "code", codes,
                     [](double code) { return -2 * (code + (code >= 8 ? 0.6 : 0)); });
  EXPECT_NEAR(rig.value("s_lsb"), -2 * 1.04, 1e-12);
  EXPECT_NEAR(rig.value("s_dnl_lsb"), 1.6 / 1.04 - 1, 1e-12);
  EXPECT_EQ(rig["s_dnl_lsb"].note, "worst at 8");
  EXPECT_NEAR(rig.value("s_inl_lsb"), 8.6 / 1.04 - 8, 1e-12);
}

TEST(Converter, ADeadOneOrALostPointIsNoPass) {
  const std::string check = "kind = 'converter', against = 'code'";
  EXPECT_EQ(SweptRig(check, "code", {0, 1, 2}, [](double) { return 5; })["s_dnl_lsb"].state,
            Reading::State::missing);
  EXPECT_EQ(SweptRig(check, "code", {0, 1, 2}, [](double x) { return x == 1 ? NAN : x; })["s_inl_lsb"].state,
            Reading::State::missing);
}

TEST(GainSteps, FindsTheOneThatIsOff) {
  const SweptRig rig("kind = 'gain-steps', against = 'ohms'", "ohms", {1e4, 1e5, 1e6},
                     [](double r) { return r * (r == 1e5 ? 1.86e-6 : 2e-6); });
  EXPECT_NEAR(rig.value("s_ratio"), 2e-6, 1e-15);
  EXPECT_NEAR(rig.value("s_error_pct"), 7, 1e-9);
}

TEST(FrequencyResponse, FindsBothCornersOfABandPass) {
  const auto gain_db = [](double hz) {
    return 6 - 10 * std::log10((1 + std::pow(0.5 / hz, 2)) * (1 + std::pow(hz / 200, 8)));
  };
  const SweptRig rig("kind = 'frequency-response'", "sine", {0.3, 0.45, 0.55, 1, 50, 190, 205, 300}, gain_db);
  EXPECT_NEAR(rig.value("s_peak_db"), 6, 0.01);
  EXPECT_NEAR(rig.value("s_low_corner_hz"), 0.5, 0.004);
  EXPECT_NEAR(rig.value("s_high_corner_hz"), 200, 0.6);
  EXPECT_EQ(SweptRig("kind = 'frequency-response'", "sine", {1, 50, 100}, gain_db)["s_high_corner_hz"].state,
            Reading::State::missing);
}

TEST(Leaks, AreAShareOfTheDisturbance) {
  const SweptRig ambient("kind = 'ambient-rejection'", "ambient", {0, 200},
                         [](double x) { return 5000 * (1 - 0.001 * x / 100); });
  EXPECT_NEAR(ambient.value("s_leak_pct"), 0.1, 1e-9);
  EXPECT_NEAR(ambient.value("s_rejection_db"), 60, 1e-6);
  const SweptRig crosstalk("kind = 'crosstalk', from = 'y_mean'", "red", {0, 1},
                           [](double x) { return 7 + 0.1 * x; });
  EXPECT_NEAR(crosstalk.value("s_leak_pct"), 1, 1e-9);
  EXPECT_NEAR(crosstalk.value("s_rejection_db"), 40, 1e-6);
}

}  // namespace
}  // namespace oxirig::test
