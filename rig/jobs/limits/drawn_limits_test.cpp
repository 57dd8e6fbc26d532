#include "rig/jobs/limits/drawn_limits.h"

#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

/// Counts of 1000 with a sigma of 5 %, and 3 % more in the second step. A board that is 5 % off stops after
/// the first.
PilotLot lot_of(size_t boards, uint64_t seed = 1) {
  Random random(seed);
  PilotLot lot{.measurements = {{"count", "", {950, 1050}, {"first", "second"}, 1}}};
  while (lot.boards.size() < boards) {
    const double count = 1000 * std::exp(random.normal(0, 0.05));
    lot.boards.push_back({.values = {{"count", {{"first", count}}}}});
    if (std::abs(count - 1000) < 50) lot.boards.back().values["count"]["second"] = 1.03 * count;
  }
  return lot;
}

std::string refusal_of(const PilotLot& lot) {
  try {
    draw_limits(lot);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(DrawnLimits, HoldWhatTheyPromiseOfTheNextBoards) {
  double outside = 0;
  double promised = 0;
  constexpr int kLots = 300;
  for (uint64_t seed = 0; seed < kLots; ++seed) {
    const DrawnLimits drawn = draw_limits(lot_of(60, seed));
    const auto beyond = [](double share) {
      return std::erfc(std::abs(std::log(share)) / 0.05 / std::sqrt(2)) / 2;
    };
    outside +=
        (beyond(*drawn.limits[0].bounds.low / 1000) + beyond(*drawn.limits[0].bounds.high / 1030)) / kLots;
    promised += (1 - drawn.expected_yield) / kLots;
  }
  EXPECT_LT(outside, 0.002);
  EXPECT_NEAR(outside, promised, 0.001);
}

TEST(DrawnLimits, AreNotMovedByTheLotsBadBoards) {
  PilotLot lot = lot_of(60);
  const Bounds clean = draw_limits(lot).limits[0].bounds;
  for (int i = 0; i < 12; ++i) lot.boards.push_back({.values = {{"count", {{"first", 1400.0 + 100 * i}}}}});
  lot.boards.push_back({.left_out_as = "it fails baud", .values = {{"count", {{"first", 1150}}}}});
  const DrawnLimits drawn = draw_limits(lot);
  EXPECT_EQ(drawn.boards_used, 60);
  EXPECT_EQ(drawn.limits[0].bounds.high, clean.high);
  EXPECT_LT(drawn.limits[0].bounds.marginal_high, clean.high);
}

TEST(DrawnLimits, RefuseALotThatIsSmallMostlyBadOrOneBoard) {
  EXPECT_THAT(refusal_of(lot_of(29)), HasSubstr("too small"));
  PilotLot bad = lot_of(100);
  for (size_t i = 0; i < 60; ++i) bad.boards[i].left_out_as = "it fails ratio";
  EXPECT_THAT(refusal_of(bad), HasSubstr("no steady process"));
  PilotLot same = lot_of(1);
  same.boards.resize(40, same.boards[0]);
  EXPECT_THAT(refusal_of(same), HasSubstr("not of different boards"));
}

}  // namespace
}  // namespace oxirig
