#include "rig/signal/edges.h"

#include <hwy/targets.h>
#include <rapidcheck.h>

#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

Trace plain_scan(const std::vector<uint8_t>& bytes, size_t unit, unsigned bit, uint64_t first_index) {
  const auto level = [&](size_t sample) { return (bytes[sample * unit + bit / 8] >> bit % 8 & 1) != 0; };
  Trace trace{.initial = level(0)};
  for (size_t sample = 1; sample < bytes.size() / unit; ++sample) {
    if (level(sample) != level(sample - 1)) trace.edges.push_back(first_index + sample);
  }
  return trace;
}

void scanner_matches_plain_loop() {
  const auto unit = *rc::gen::element<size_t>(1, 1, 2, 3, 4, 5, 8, 13, 130);
  const auto bits = *rc::gen::resize(6, rc::gen::container<std::vector<unsigned>>(
                                            rc::gen::resize(100, rc::gen::inRange<unsigned>(0, 8 * unit))));
  const auto first_index = *rc::gen::element<uint64_t>(0, (1ULL << 32) - 100, 1ULL << 50);
  const auto longest_chunk = *rc::gen::element<size_t>(3, 200, 50000);
  const auto change_odds = *rc::gen::element<uint64_t>(1, 20, 3000);
  Random random(*rc::gen::arbitrary<uint64_t>());
  std::vector<uint8_t> bytes(unit + random.bits() % std::min<size_t>(longest_chunk * 30, 40000));
  for (size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = i < unit || random.bits() % change_odds == 0 ? random.bits() : bytes[i - unit];
  }

  EdgeScanner scanner(unit, bits, first_index);
  std::vector<Trace> found(bits.size());
  LogicBlock block{.end = first_index};
  for (std::span<const uint8_t> rest = bytes; !rest.empty();) {
    const size_t size = std::min(rest.size(), random.bits() % (longest_chunk + 1));
    const uint64_t last_end = block.end;
    scanner.feed(rest.first(size), block);
    rest = rest.subspan(size);
    RC_ASSERT(block.begin == last_end);
    for (size_t i = 0; i < bits.size(); ++i) {
      if (block.begin == first_index) found[i].initial = block.traces[i].initial;
      RC_ASSERT(block.traces[i].initial == found[i].final_level());
      found[i].edges.insert(found[i].edges.end(), block.traces[i].edges.begin(), block.traces[i].edges.end());
    }
  }
  RC_ASSERT(block.end == first_index + bytes.size() / unit);
  RC_ASSERT(scanner.in_mid_sample() == (bytes.size() % unit != 0));
  for (size_t i = 0; i < bits.size(); ++i) {
    const Trace expected = plain_scan(bytes, unit, bits[i], first_index);
    RC_ASSERT(found[i].initial == expected.initial);
    RC_ASSERT(found[i].edges == expected.edges);
  }
}

TEST(EdgeScanner, MatchesAPlainLoopAtAnyChunkingInEveryInstructionSet) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_TRUE(rc::check(scanner_matches_plain_loop)) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(EdgeScanner, RefusesABitThatASampleLacks) {
  EXPECT_THAT(test::input_error([] { EdgeScanner(1, {8}); }), testing::HasSubstr("no channel 8"));
}

}  // namespace
}  // namespace oxirig
