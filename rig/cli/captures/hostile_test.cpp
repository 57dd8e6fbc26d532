// The whole program on input that is too large, too fast or damaged, with little memory to spare.
#include <fmt/core.h>

#include "rig/base/random.h"
#include "rig/base/sanitizers.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

test::Finished capped(std::vector<std::string> arguments) {
#ifdef OXIRIG_SANITIZED
  const char* script = "exec \"$@\"";  // a sanitizer reserves terabytes of addresses
#else
  const char* script = "ulimit -d 131072 && exec \"$@\"";
#endif
  arguments.insert(arguments.begin(), {"bash", "-c", script, "-", test::program()});
  return test::Child(arguments).wait();
}

/// Half a second at 8 MS/s: the LEDs in their slots, and on TX whatever `tx` gives for each sample.
test::Finished analyze_samples(const std::function<unsigned(size_t)>& tx, const std::string& channels) {
  std::string samples(4'000'000, '\0');
  for (size_t i = 0; i < samples.size(); ++i) {
    const size_t slot = i * 10 / 52428;
    samples[i] = static_cast<char>((i * 10 % 52428 < 30000 ? 1U << slot % 2 : 0) | tx(i) << 2);
  }
  const test::Scratch scratch;
  return capped({"analyze", scratch.write("a.bin", samples), "--board", "light-to-time", "--rate", "8M",
                 "--channels", channels});
}

TEST(Hostile, AFloatingPinIsRefusedAndNotBlamedOnTheBoard) {
  Random random(1);
  for (const auto& [channels, role] : {std::pair("O_R,O_IR,TX", "tx"), std::pair("TX,O_IR,O_R", "red")}) {
    const auto finished = analyze_samples([&](size_t) { return random.bits() % 2; }, channels);
    EXPECT_EQ(finished.exit_code, 2);
    EXPECT_THAT(finished.err, HasSubstr(fmt::format("a.bin: pin '{}'", role)));
    EXPECT_THAT(finished.err, HasSubstr("floating"));
  }
}

TEST(Hostile, ABoardThatFloodsItsUartWithOneEndlessLineFails) {
  const auto letter_u = [](size_t sample) { return static_cast<unsigned>(sample * 9216 / 80000 % 2); };
  EXPECT_EQ(analyze_samples(letter_u, "O_R,O_IR,TX").exit_code, 1);
}

TEST(Hostile, DamageAtTheEndOfAGoodCaptureIsNeverAVerdict) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::string good = test::slurp(test::shared_data("light-to-time/good-90.sr"));
  std::string flipped = good;
  flipped[good.find("PK\1\2") - 200] ^= 1;
  const test::Scratch scratch;
  for (const std::string& damaged : {flipped, good.substr(0, good.size() - 30)}) {
    const auto finished = capped({"analyze", scratch.write("a.sr", damaged), "--board", "light-to-time"});
    EXPECT_EQ(finished.exit_code, 2);
    EXPECT_EQ(finished.out, "");
    EXPECT_THAT(finished.err, HasSubstr("damaged"));
  }
}

TEST(Hostile, EndlessAndCircularFilesAreRefused) {
  const test::Scratch scratch;
  scratch.write("b.toml", "extends = 'a.toml'");
  const std::string sparse = scratch.write("huge.toml", "$comment ");
  std::filesystem::resize_file(sparse, uint64_t{1} << 32);
  const auto run = [](const std::string& plan) { return capped({"run", plan, "--station", "virtual"}); };
  for (const auto& [finished, cause] :
       {std::pair(run(scratch.write("a.toml", "extends = 'b.toml'")), "in a circle"),
        std::pair(run(sparse), "larger than the limit"),
        std::pair(run(scratch.write("deep.toml", "a = " + std::string(100'000, '['))), "nest"),
        std::pair(capped({"inspect", sparse}), "limit"),
        std::pair(capped({"fit", sparse}), "larger than the limit"),
        std::pair(capped({"ppg", "/dev/zero"}), "Check that it is the right file"),
        std::pair(capped({"frames", "/dev/zero", "--protocol", "bci"}), "a device"),
        std::pair(capped({"inspect", "/dev/zero"}), "a device")}) {
    EXPECT_EQ(finished.exit_code, 2) << finished.err;
    EXPECT_THAT(finished.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace oxirig
