// `ppg` on logs as terminals and spreadsheets leave them.
#include <fmt/core.h>

#include "rig/base/random.h"
#include "rig/cli/judging/judging_test.h"

namespace oxirig::test {
namespace {

using testing::HasSubstr;

TEST(PpgCommand, ReadsASerialLogWithAPreambleAndAStartUpTransient) {
  std::string log = "MAX30102 found\nSample rate: 25 Hz\n";
  for (int i = 0; i < 500; ++i) {
    const double blood = std::pow(std::sin(M_PI * i / 25.0 * 66 / 60), 4);
    const double warming = 1 - std::exp(-i / 6.0);
    log += fmt::format("red={:.0f}, ir={:.0f}\r\n", 9e4 * warming * (1 - 0.006 * blood),
                       1.2e5 * warming * (1 - 0.01 * blood));
  }
  const Scratch scratch;
  const auto json = json_of({"ppg", scratch.write("log.txt", log)});
  EXPECT_NEAR(json["ratio"], 0.6, 0.01);
  EXPECT_NEAR(json["pulse_rate_bpm"], 66, 0.5);
}

/// 20 s at 62.5 Hz, with R = 0.6 and 66 bpm. `row` writes each sample.
nlohmann::json measured_log(const std::string& top,
                            const std::function<std::string(int, double, double)>& row) {
  std::string log = top;
  for (int i = 0; i < 1250; ++i) {
    const double blood = std::pow(std::sin(M_PI * i / 62.5 * 66 / 60), 4);
    log += row(i, 9e4 * (1 - 0.012 * blood), 2.6e5 * (1 - 0.02 * blood));
  }
  const Scratch scratch;
  return json_of({"ppg", scratch.write("log.csv", log)});
}

std::string plain_row(int /*sample*/, double red, double ir) {
  return fmt::format("{:.0f};{:.0f}\n", red, ir);
}

TEST(PpgCommand, FindsTheRateInATitleOrInTimesOfDay) {
  for (const std::string title :
       {"# Offset 50 Hz notch\n# Sample rate: 62.5 Hz", "# Rate 62.5 Hz, samples: 120",
        "Sample rate (Hz);62,5", "# Samples: 1250, mains 50 Hz\n# Resampled to 62.5 Hz",
        "Sample rate;62,5;Hz", "fs\t0.0625 kHz"})
    EXPECT_EQ(measured_log(title + "\nred;ir\n", plain_row)["rate_hz"], 62.5) << title;
  const auto stamped = [](int i, double red, double ir) {
    return fmt::format("2026-03-01T10:00:{:06.3f}Z;", i / 62.5) + plain_row(i, red, ir);
  };
  for (const std::string heading : {"time", "Uhrzeit"})
    EXPECT_NEAR(measured_log(heading + ";red;ir\n", stamped)["rate_hz"], 62.5, 0.01) << heading;
}

TEST(PpgCommand, BridgesSingleBadSamplesAndWarnsOfClipping) {
  const std::string top = "fs = 62.5 Hz\nred;ir\n";
  EXPECT_EQ(measured_log(top, plain_row)["warnings"], nlohmann::json::array());
  const auto spiked = [](int i, double red, double ir) {
    return plain_row(i, i % 100 == 50 ? 1.2 * red : red, ir);
  };
  EXPECT_NEAR(measured_log(top, spiked)["ratio"], 0.6, 0.01);
  const auto clipped = [](int i, double red, double ir) {
    return plain_row(i, red, std::min(1.015 * ir, 262143.0));
  };
  EXPECT_THAT(measured_log(top, clipped)["warnings"].dump(), HasSubstr("'ir' stays at its highest value"));
}

TEST(PpgCommand, GivesNoConfidentNumberForDrift) {
  Random random(1);
  for (int log = 0; log < 40; ++log) {
    double red = 8e4;
    double ir = 1e5;
    const auto json = measured_log("fs = 25 Hz\nred;ir\n", [&](int i, double, double) {
      return i < 250 ? plain_row(i, red += random.normal(0, 10), ir += random.normal(0, 10)) : "";
    });
    EXPECT_TRUE(json.contains("error") || !json["warnings"].empty()) << json;
  }
}

}  // namespace
}  // namespace oxirig::test
