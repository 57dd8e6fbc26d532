#include "rig/calibration/fit.h"

#include <cmath>

#include "drivers/tables/table.h"
#include "rig/base/random.h"
#include "rig/base/text.h"
#include "rig/calibration/fixed_point.h"
#include "rig/calibration/lot.h"
#include "rig/calibration/numerics.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using Points = std::vector<CalibrationPoint>;

Points shared_points(const std::string& name, const char* x, const char* y) {
  const Table table = read_table(test::shared_data("statistics/" + name));
  Points points;
  for (size_t row = 0; row < table.rows(); ++row) {
    points.push_back({"", table.number(row, table.chosen(x)), table.number(row, table.chosen(y))});
  }
  return points;
}

/// Eleven points from 70 to 100 % on `truth`, with noise in R.
Points sweep(const ResponseCurve& truth, double noise, Random& random, double stated = 0) {
  Points points;
  for (int spo2 = 70; spo2 <= 100; spo2 += 3) {
    points.push_back({std::to_string(spo2), truth.ratio(spo2) + random.normal(0, noise), 1.0 * spo2, stated});
  }
  return points;
}

ResponseCurve line(double a = 110, double b = 25) { return {.values = {a, b}}; }
std::string warnings(const Fit& fit) { return join(fit.warnings, "\n"); }

std::string why_refused(const Points& points, const FitOptions& options = {}) {
  try {
    fit_curve(points, options);
  } catch (const FitRefused& refused) {
    return refused.what();
  }
  return "(not refused)";
}

TEST(Fit, MatchesNistsCertifiedNorrisValuesToTenDigits) {
  OXIRIG_NEEDS_SHARED_DATA();
  const Fit fit = fit_curve(shared_points("Norris.dat", "x", "y"), {.oximetry = false});
  EXPECT_NEAR(fit.terms[0].value / -0.262323073774029, 1, 1e-11);
  EXPECT_NEAR(-fit.terms[1].value / 1.00211681802045, 1, 1e-11);
  EXPECT_NEAR(*fit.terms[0].standard_error / 0.232818234301152, 1, 1e-11);
  EXPECT_NEAR(*fit.terms[1].standard_error / 0.429796848199937e-3, 1, 1e-11);
  EXPECT_NEAR(*fit.residual_sd / 0.884796396144373, 1, 1e-11);
  EXPECT_NEAR(fit.r_squared, 0.999993745883712, 1e-13);
}

TEST(Fit, FingerSimGivesItsCurvesAndItsWarnings) {
  OXIRIG_NEEDS_SHARED_DATA();
  const Points points = shared_points("fingersim.csv", "ratio", "spo2");
  const Fit linear = fit_curve(points, {.phantom_optics = "transmission", .board_optics = "reflectance"});
  EXPECT_NEAR(linear.curve.values[0], 115.708, 5e-4);
  EXPECT_NEAR(linear.curve.values[1], 30.047, 5e-4);
  for (const char* text : {"above 100 % below R = 0.523", "extrapolation", "transmission phantom"}) {
    EXPECT_THAT(warnings(linear), HasSubstr(text));
  }
  const Fit quadratic = fit_curve(points, {.model = CurveModel::quadratic});
  EXPECT_THAT(quadratic.curve.values,
              testing::Pointwise(testing::DoubleNear(5e-4), {90.243, -34.308, -37.578}));
  for (const char* text : {"turns over at R = 0.456", "never reaches 100 %", "no degrees of freedom"}) {
    EXPECT_THAT(warnings(quadratic), HasSubstr(text));
  }
  EXPECT_FALSE(quadratic.terms[0].standard_error);
}

TEST(Fit, AGoodSweepHasNoWarnings) {
  Random random(1);
  const Fit fit = fit_curve(sweep(line(), 0.002, random));
  EXPECT_THAT(fit.warnings, IsEmpty());
  EXPECT_EQ(fit.accuracy.decades[0].points, 4);
  EXPECT_EQ(fit.accuracy.decades[2].points, 4);
  EXPECT_THAT(fit_curve(sweep(line(), 0, random)).warnings, IsEmpty());
}

TEST(Fit, RefusesWhatMeansNothing) {
  EXPECT_THAT(why_refused({}), HasSubstr("too few distinct"));
  EXPECT_THAT(why_refused({{"", 0.5, 97}, {"", 0.5, 90}}), HasSubstr("too few distinct"));
  EXPECT_THAT(why_refused({{"", 0.5, 97}, {"", 0.51, 97}, {"", 1, 85}}, {.model = CurveModel::quadratic}),
              HasSubstr("too few distinct"));
  EXPECT_THAT(why_refused({{"", 0.5, 80}, {"", 1, 97}}), HasSubstr("red and IR swapped"));
  EXPECT_THAT(why_refused({{"x", NAN, 80}, {"", 1, 97}}), HasSubstr("x has a number"));
  EXPECT_THAT(why_refused({{"", 0.5, 97}, {"", 1, 77}}, {.bounds = {{"b", {20, 30}}}}),
              HasSubstr("b = 40 is above its bound of 30"));
  EXPECT_THAT(why_refused({{"", 0.5, 97}, {"", 0.6, 95}, {"", 0.7, 92}},
                          {.model = CurveModel::table, .knots = {0.4, 1, 1.6}}),
              HasSubstr("knots have no points"));
}

TEST(Fit, FlagsAnOutlierAndKeepsIt) {
  Random random(2);
  Points points = sweep(line(), 0.003, random);
  points[4].ratio += 0.08;
  const Fit fit = fit_curve(points);
  for (size_t i = 0; i < points.size(); ++i) EXPECT_EQ(fit.points[i].outlier, i == 4);
  EXPECT_EQ(fit.degrees_of_freedom, 9);
  EXPECT_THAT(warnings(fit), HasSubstr("Outlier, kept in the fit: 82"));
}

TEST(Fit, SaysWhereTheModelDoesNotFit) {
  Random random(3);
  const Points points = sweep({CurveModel::quadratic, {}, {105, 10, -8}}, 0.003, random);
  EXPECT_FALSE(fit_curve(points).model_fits);
  EXPECT_THAT(warnings(fit_curve(points)), HasSubstr("linear model does not fit"));
  EXPECT_TRUE(fit_curve(points, {.model = CurveModel::quadratic}).model_fits);
  EXPECT_LT(*fit_curve(points, {.model = CurveModel::table}).accuracy.overall.arms, 0.15);
}

TEST(Fit, CarriesTheUncertaintyOfRAndOfThePhantom) {
  // Two exact points, 1 apart in R: b = 25 has the error of their difference, and a takes the offset whole.
  const Points points = {{"", 0, 100, 0.01}, {"", 1, 75, 0.01}};
  EXPECT_NEAR(*fit_curve(points).terms[1].standard_error, 0.25 * std::sqrt(2), 1e-9);
  const Fit fit = fit_curve(points, {.phantom_spo2_uncertainty = 1, .phantom_ratio_uncertainty = 0.02});
  EXPECT_NEAR(*fit.terms[0].standard_error, std::hypot(0.25, 1), 1e-9);
  EXPECT_NEAR(*fit.terms[1].standard_error, std::hypot(0.25 * std::sqrt(2), 0.5), 1e-9);
  EXPECT_NEAR(fit.covariance[0][1], 0.25 * 0.25, 1e-9);
}

TEST(Fit, IntervalsHoldTheTruthNineteenTimesInTwenty) {
  struct Case {
    double stated;
    double phantom;
  };
  for (const auto& [stated, phantom] : {Case{0, 0}, {0.006, 0}, {0.003, 0}, {0.006, 0.01}}) {
    int held_a = 0;
    int held_b = 0;
    int held_point = 0;
    for (uint64_t seed = 0; seed < 1000; ++seed) {
      Random random(seed);
      const ResponseCurve truth = line(random.uniform(104, 116), random.uniform(22, 28));
      const ResponseCurve seen =
          line(truth.values[0] + random.normal(0, 30 * phantom), truth.values[1] * random.normal(1, phantom));
      const Fit fit = fit_curve(sweep(seen, 0.006, random, stated), {.phantom_spo2_uncertainty = 30 * phantom,
                                                                     .phantom_ratio_uncertainty = phantom});
      held_a += fit.terms[0].low <= truth.values[0] && truth.values[0] <= fit.terms[0].high ? 1 : 0;
      held_b += fit.terms[1].low <= truth.values[1] && truth.values[1] <= fit.terms[1].high ? 1 : 0;
      const BandPoint& band = fit.band[seed % fit.band.size()];
      held_point +=
          std::abs(truth.spo2(band.ratio + random.normal(0, 0.006)) - band.spo2) <= band.prediction ? 1 : 0;
    }
    for (const int held : {held_a, held_b, held_point}) {
      EXPECT_THAT(held, testing::AllOf(testing::Ge(930), testing::Le(970))) << stated << " " << phantom;
    }
  }
}

TEST(Fit, ATableNeverRises) {
  const Fit fit =
      fit_curve({{"", 0.4, 99}, {"", 0.6, 92}, {"", 0.8, 94}, {"", 1.2, 80}}, {.model = CurveModel::table});
  EXPECT_THAT(fit.curve.values, testing::Pointwise(testing::DoubleNear(1e-9), {99, 93, 93, 80}));
  EXPECT_THAT(warnings(fit), HasSubstr("held flat from R = 0.600 to 0.800"));
  EXPECT_NEAR(fit.curve.ratio(86.5), 1.0, 1e-9);
}

TEST(Numerics, FallingLeastSquaresAgreesWithPoolingNeighbours) {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Random random(seed);
    numerics::Matrix design(8, numerics::Vector(8));
    numerics::Vector y;
    for (size_t i = 0; i < 8; ++i) {
      design[i][i] = 1;
      y.push_back(random.normal(-0.3 * static_cast<double>(i), 1));
    }
    const auto values = numerics::falling_least_squares(design, y, numerics::Vector(8, 1))->values;
    for (size_t i = 0; i < 8; ++i) {  // the min-max formula of isotonic regression
      double expected = HUGE_VAL;
      for (size_t from = 0; from <= i; ++from) {
        double largest = -HUGE_VAL;
        double sum = 0;
        for (size_t to = from; to < 8; ++to) {
          sum += y[to];
          if (to >= i) largest = std::max(largest, sum / static_cast<double>(to - from + 1));
        }
        expected = std::min(expected, largest);
      }
      ASSERT_NEAR(values[i], expected, 1e-9) << seed;
    }
  }
}

TEST(Accuracy, GivesBiasAndArmsByDecade) {
  const Accuracy accuracy = accuracy_of({{"", 70, 73}, {"", 79, 75}, {"", 90, 91}, {"", 100, 99}});
  EXPECT_DOUBLE_EQ(*accuracy.overall.arms, std::sqrt(27.0 / 4));
  EXPECT_DOUBLE_EQ(*accuracy.decades[0].bias, -0.5);
  EXPECT_FALSE(accuracy.decades[1].arms);
  EXPECT_DOUBLE_EQ(*accuracy.decades[2].arms, 1);
}

TEST(Lot, TellsAlikeBoardsFromUnlikeOnes) {
  Random random(4);
  std::vector<BoardPoints> boards;
  for (const char* name : {"A", "B", "C", "D"}) boards.push_back({name, sweep(line(), 0.004, random)});
  const Lot alike = fit_lot(boards, {}, 0.5).lot;
  EXPECT_TRUE(alike.one_curve_serves);
  EXPECT_GT(*alike.p_value, 0.01);
  boards.push_back({"E", sweep(line(112, 25), 0.004, random)});
  const Lot unlike = fit_lot(boards, {}, 0.5).lot;
  EXPECT_THAT(unlike.conclusion, HasSubstr("Each board needs its own curve"));
  EXPECT_LT(*unlike.p_value, 1e-6);
  EXPECT_NEAR(unlike.boards[4].own.at("a"), 112, 0.3);
  EXPECT_THAT(fit_lot(boards, {}, 0.01).lot.conclusion, HasSubstr("Neither"));
}

TEST(FixedPoint, StatesItsRoundingErrorAndRefusesOverflow) {
  const Fit fit = fit_curve({{"", 0.5, 110.3 - 12.55}, {"", 2, 110.3 - 50.2}});
  const FixedCurve fixed = to_fixed_point(fit, parse_fixed_format("uq7.2"));
  EXPECT_EQ(fixed.values[0].integer, 441);
  EXPECT_EQ(fixed.values[1].integer, 100);
  EXPECT_NEAR(fixed.worst_spo2_error, 0.15, 1e-9);
  EXPECT_THAT(test::input_error([&] { to_fixed_point(fit, parse_fixed_format("Q7.9")); }),
              HasSubstr("not fit Q7.9"));
  for (const char* text : {"8.8", "Q8", "Q20.20", "Q0.8", "Q1e1.2", ""}) {
    EXPECT_THAT(test::input_error([&] { parse_fixed_format(text); }), HasSubstr("not a fixed-point format"));
  }
}

}  // namespace
}  // namespace oxirig
