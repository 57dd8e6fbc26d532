#include "rig/signal/glitches.h"

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using Edges = std::vector<uint64_t>;

Edges without_glitches(GlitchFilter& filter, const Edges& edges, uint64_t block_samples) {
  Edges kept;
  for (uint64_t begin = 0; begin < edges.back() + 100; begin += block_samples) {
    const auto first = std::ranges::lower_bound(edges, begin);
    const LogicBlock& clean =
        filter.feed({begin,
                     begin + block_samples,
                     {{(first - edges.begin()) % 2 == 1,
                       {first, std::ranges::lower_bound(edges, begin + block_samples)}}}});
    EXPECT_EQ(clean.traces[0].initial, kept.size() % 2 == 1);
    for (const uint64_t edge : clean.traces[0].edges) {
      EXPECT_TRUE(edge >= clean.begin && edge < clean.end) << edge;
      kept.push_back(edge);
    }
  }
  return kept;
}

TEST(GlitchFilter, KeepsTheFirstEdgeOfRingingAndDropsGlitchesAtAnyChunking) {
  for (const uint64_t block_samples : {1, 3, 7, 1000}) {
    GlitchFilter filter({{0, 2, 6}});
    const Edges chatter = {400, 402, 404, 406, 408, 410};
    Edges edges = {100, 101, 103, 150, 151, 200, 300, 303};
    edges.insert(edges.end(), chatter.begin(), chatter.end());
    Edges wanted = {100, 200, 300, 303};
    wanted.insert(wanted.end(), chatter.begin(), chatter.end());
    EXPECT_EQ(without_glitches(filter, edges, block_samples), wanted) << block_samples;
    EXPECT_EQ(filter.counts(0).bursts, 2);
    EXPECT_EQ(filter.counts(0).longest_ringing, 3);
  }
}

TEST(GlitchFilter, LeavesAPinWhosePulsesAreAllThin) {
  const GlitchRule rule{0, 2, 6, GlitchRule::When::has_long_pulses};
  GlitchFilter strobe({rule});
  EXPECT_EQ(without_glitches(strobe, {100, 102, 200, 202}, 50), (Edges{100, 102, 200, 202}));
  GlitchFilter wide({rule});
  EXPECT_EQ(without_glitches(wide, {100, 120, 200, 202}, 50), (Edges{100, 120}));
}

TEST(GlitchFilter, FiltersOnlyAClockThatIsSlow) {
  for (const uint64_t half_period : {2, 8}) {
    Edges edges;
    for (uint64_t i = 1; i <= 100; ++i) edges.push_back(i * half_period + i / 16 * 50);
    edges.insert(edges.end(), {2000, 2001});
    GlitchFilter filter({{0, 2, 4, GlitchRule::When::is_slow}});
    EXPECT_EQ(without_glitches(filter, edges, 64).size(), half_period == 2 ? 102 : 100);
  }
}

}  // namespace
}  // namespace oxirig
