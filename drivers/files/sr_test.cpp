#include <zip.h>

#include <cmath>

#include "drivers/files/whole_capture.h"
#include "rig/base/errors.h"
#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using test::read_whole;
using testing::ElementsAre;
using testing::HasSubstr;

using Members = std::map<std::string, std::string>;

constexpr std::string_view kTwoProbes =
    "[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=1 MHz\nprobe1=A\nprobe3=B\nunitsize=1\n";

/// An archive that libzip alone wrote.
std::string zip_of(const test::Scratch& scratch, Members members, int method = ZIP_CM_DEFLATE) {
  members.emplace("version", "2");
  members.emplace("metadata", kTwoProbes);
  std::string path = scratch / "made.sr";
  zip_t* archive = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const auto& [name, content] : members) {
    const auto index =
        zip_file_add(archive, name.c_str(), zip_source_buffer(archive, content.data(), content.size(), 0), 0);
    zip_set_file_compression(archive, index, method, 1);
  }
  EXPECT_EQ(zip_close(archive), 0);
  return path;
}

std::string refusal_of(const std::string& path, const CaptureOptions& options = {}) {
  return test::input_error([&] { read_whole(path, options); });
}

/// Overwrites the inflated length that the directory gives for `member`.
std::string with_stated_length(std::string archive, const std::string& member, uint32_t length) {
  constexpr size_t kFromLengthToName = 22;
  archive.replace(archive.rfind(member) - kFromLengthToName, 4, reinterpret_cast<const char*>(&length), 4);
  return archive;
}

LogicBlock random_block(Random& random, size_t channels, uint64_t begin, uint64_t samples,
                        uint64_t longest_pulse) {
  LogicBlock block{begin, begin + samples, std::vector<Trace>(channels)};
  for (Trace& trace : block.traces) {
    trace.initial = random.bits() % 2 == 1;
    for (uint64_t at = begin; (at += 1 + random.bits() % longest_pulse) < block.end;)
      trace.edges.push_back(at);
  }
  return block;
}

TEST(SrFile, ReadsChunksInTheirNumberedOrderPackedOrNot) {
  const test::Scratch scratch;
  Members members;
  for (int chunk = 1; chunk <= 11; ++chunk)
    members["logic-1-" + std::to_string(chunk)] = chunk == 10 ? "\4\5" : "\1\1";
  for (const int method : {ZIP_CM_DEFLATE, ZIP_CM_STORE}) {
    const auto whole = read_whole(zip_of(scratch, members, method));
    EXPECT_EQ(whole.end, 22U);
    EXPECT_THAT(whole.trace("A").edges, ElementsAre(18, 19));
    EXPECT_THAT(whole.trace("B").edges, ElementsAre(18, 20));
  }
}

TEST(SrFile, StreamsAMemberTooLargeToHoldAndChecksItsLength) {
  const test::Scratch scratch;
  std::string samples(12 << 20, '\0');
  samples[11'000'000] = 1;
  const std::string path = zip_of(scratch, {{"version", "1"}, {"logic-1", samples}});
  EXPECT_THAT(read_whole(path).trace("A").edges, ElementsAre(11'000'000, 11'000'001));
  const std::string archive = test::slurp(path);
  const auto stated = [&](uint32_t length) {
    return refusal_of(scratch.write("lying.sr", with_stated_length(archive, "logic-1", length)));
  };
  EXPECT_THAT(stated(100'000), HasSubstr("inflates to more than its stated length"));
  EXPECT_THAT(stated(11 << 20), HasSubstr("inflates to more than its stated length"));
  EXPECT_THAT(stated(4'000'000'000), HasSubstr("ends early"));
}

TEST(SrFile, RefusesAnIncompleteOrUnknownSession) {
  const test::Scratch scratch;
  const auto refusal = [&](const Members& members) { return refusal_of(zip_of(scratch, members)); };
  const auto with_metadata = [&](const std::string& more) {
    return refusal({{"logic-1-1", "abc"}, {"metadata", std::string(kTwoProbes) + more}});
  };
  EXPECT_THAT(refusal({{"logic-1-1", "a"}, {"logic-1-3", "a"}}), HasSubstr("'logic-1-2' is missing"));
  EXPECT_THAT(refusal({{"logic-1-2", "a"}}), HasSubstr("'logic-1-1' is missing"));
  EXPECT_THAT(refusal({}), HasSubstr("'logic-1-1' is missing"));
  EXPECT_THAT(refusal({{"logic-1-1", ""}}), HasSubstr("no samples"));
  EXPECT_THAT(refusal({{"logic-1-1", "a"}, {"version", "3"}}), HasSubstr("version '3'"));
  EXPECT_THAT(refusal({{"metadata", std::string(2 << 20, '\n')}}), HasSubstr("longer than the limit"));
  EXPECT_THAT(with_metadata("unitsize=2"), HasSubstr("middle of a sample"));
  EXPECT_THAT(with_metadata("unitsize=0"), HasSubstr("'unitsize' as '0'"));
  EXPECT_THAT(with_metadata("samplerate=0 Hz"), HasSubstr("--rate"));
  EXPECT_THAT(with_metadata("samplerate=fast"), HasSubstr("sample rate as 'fast'"));
  EXPECT_THAT(with_metadata("analog9=V"), HasSubstr("'analog-1-9-1' is missing"));
  EXPECT_THAT(with_metadata("[oxirig]\nformat=2"), HasSubstr("newer oxirig"));
  EXPECT_THAT(with_metadata("[oxirig]\nformat=1\nsamples=4\nsample_rate_hz=1e6\ntimebase_ppm=1"),
              HasSubstr("3 of its 4 samples"));
  EXPECT_THAT(refusal_of(zip_of(scratch, {{"logic-1", "a"}}), {.sample_rate_hz = 5}),
              HasSubstr("contradicts"));
}

TEST(SrFile, NoCutOrFlippedBitGivesOtherSamples) {
  const test::Scratch scratch;
  Random random(1);
  std::string samples;
  while (samples.size() < 600) samples.append(random.bits() % 20, static_cast<char>(random.bits()));
  const std::string path = zip_of(scratch, {{"logic-1-1", samples}, {"logic-1-2", samples}});
  const auto sound = read_whole(path);
  const std::string archive = test::slurp(path);
  size_t refused = 0;
  for (size_t at = 0; at < archive.size(); ++at) {
    EXPECT_THROW(read_whole(scratch.write("cut.sr", archive.substr(0, at)), {.sample_rate_hz = 1e6}),
                 InputError)
        << at;
    std::string flipped = archive;
    flipped[at] = static_cast<char>(flipped[at] ^ 1 << at % 8);
    try {
      const auto whole = read_whole(scratch.write("flipped.sr", flipped));
      EXPECT_EQ(whole.end, sound.end) << at;
      EXPECT_EQ(whole.trace("B").edges, sound.trace("B").edges) << at;
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, archive.size() / 2);
}

TEST(WriteSr, RoundTripsFromAnyIndexAndSigrokReadsTheSameSamples) {
  for (const size_t channels : {3, 11, 20}) {
    const test::Scratch scratch;
    Random random(channels);
    const uint64_t origin = (uint64_t{1} << 32) - 1000;
    const LogicBlock block = random_block(random, channels, origin, 4'500'000, 9000);
    CaptureInfo info{.sample_rate_hz = 24e6, .timebase_ppm = 2};
    for (size_t i = 0; i < channels; ++i) info.channels.push_back(" pin\\ " + std::to_string(i));
    test::BlockList source(info, {block});
    ASSERT_EQ(write_sr(scratch / "a.sr", source, {{"plan.toml", "text"}, {"empty", ""}}), 4'500'000U);

    const auto whole = read_whole(scratch / "a.sr");
    EXPECT_TRUE(whole.well_formed);
    EXPECT_EQ(whole.info.channels, info.channels);
    EXPECT_EQ(whole.info.timebase_ppm, 2);
    EXPECT_EQ(open_capture(scratch / "a.sr")->attachment("plan.toml"), "text");
    EXPECT_EQ(open_capture(scratch / "a.sr")->attachment("empty"), "");
    EXPECT_EQ(open_capture(scratch / "a.sr")->attachment("other"), std::nullopt);

    ASSERT_EQ(test::Child({"sigrok-cli", "-i", scratch / "a.sr", "-O", "binary", "-o", scratch / "a.bin"})
                  .wait()
                  .exit_code,
              0);
    const auto sigroks = read_whole(scratch / "a.bin", {.sample_rate_hz = 24e6, .channel_count = channels});
    EXPECT_EQ(sigroks.end, whole.end);
    for (size_t i = 0; i < channels; ++i) {
      std::vector<uint64_t> expected = block.traces[i].edges;
      for (uint64_t& edge : expected) edge -= origin;
      EXPECT_EQ(whole.traces[i].initial, block.traces[i].initial);
      EXPECT_EQ(whole.traces[i].edges, expected);
      EXPECT_EQ(sigroks.traces[i].edges, expected);
    }
  }
}

TEST(WriteSr, KeepsASlowerAnalogChannelInStep) {
  const test::Scratch scratch;
  // 2.5 samples a value. The source's sample 1000 is its value 400, and its values come early, then late.
  test::BlockList source({1000.5, {"D"}, {"V"}, 400.2},
                         {{1000, 1004, {{false, {1002}}}, {{399, {9, 1, 2, 3, 4}}}},
                          {1004, 1012, {{true, {}}}, {{404, {}}}},
                          {1012, 1015, {{true, {}}}, {{404, {5, 6}}}}});
  write_sr(scratch / "a.sr", source);
  const auto whole = read_whole(scratch / "a.sr");
  EXPECT_EQ(whole.info.sample_rate_hz, 1000.5);
  EXPECT_EQ(whole.info.analog_rate_hz, 400.2);
  EXPECT_THAT(whole.analog[0].values, ElementsAre(1, 2, 3, 4, 5, 6));
  const auto shown = test::Child({"sigrok-cli", "-i", scratch / "a.sr", "-C", "V", "-O", "analog"}).wait();
  EXPECT_THAT(shown.out,
              HasSubstr("V: 1.00 V DC\nV: 1.00 V DC\nV: 1.00 V DC\nV: 2.00 V DC\nV: 2.00 V DC\nV: 3.00"));
}

TEST(SrFile, ReadsSigroksOwnAnalogChannelsWithOrWithoutDigitalOnes) {
  const test::Scratch scratch;
  for (const std::string channels : {"D0,D1,A0", "A0"}) {
    test::Child({"sigrok-cli", "-d", "demo", "-C", channels, "--samples", "12", "-o", scratch / "a.sr"})
        .wait();
    const auto whole = read_whole(scratch / "a.sr");
    EXPECT_EQ(whole.end, 12U);
    EXPECT_EQ(whole.info.channels.size(), channels.size() / 3);
    EXPECT_THAT(whole.analog.at(0).values,
                ElementsAre(-10, -10, -10, -10, -10, 10, 10, 10, 10, 10, -10, -10));
  }
}

TEST(WriteSr, LeavesNothingBehindAndOverwritesNothing) {
  const test::Scratch scratch;
  test::BlockList with_gap({1e6, {"D"}}, {{0, 10, {{}}}, {11, 20, {{}}}});
  EXPECT_THROW(write_sr(scratch / "a.sr", with_gap), RigError);
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
  test::BlockList source({1e6, {"D"}}, {{0, 10, {{}}}});
  EXPECT_THROW(write_sr(scratch.write("a.sr", "mine"), source), RigError);
  EXPECT_EQ(test::slurp(scratch / "a.sr"), "mine");
}

TEST(RawFile, MayLookLikeText) {
  const test::Scratch scratch;
  for (const char* samples : {"\f\f\r\r", "0011", "$$%%"}) {
    EXPECT_THAT(read_whole(scratch.write("a.dat", samples), {.sample_rate_hz = 1e6}).trace("D0").edges,
                ElementsAre(2));
  }
}

TEST(RawFile, NeedsARateAndWholeSamples) {
  const test::Scratch scratch;
  const std::string path = scratch.write("a.bin", "\1\1\3");
  EXPECT_THAT(refusal_of(path), HasSubstr("--rate"));
  EXPECT_THAT(refusal_of(path, {.sample_rate_hz = 1e6, .channel_count = 16}),
              HasSubstr("middle of a sample"));
  EXPECT_THAT(read_whole(path, {.sample_rate_hz = 1e6, .channel_names = {"A", "B"}}).trace("B").edges,
              ElementsAre(2));
  EXPECT_EQ(read_whole(scratch.write("b.bin", "META samplerate: 8000\n\1\2")).end, 2U);
}

}  // namespace
}  // namespace oxirig
