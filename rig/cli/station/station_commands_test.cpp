// capture, doctor, level and bench serve, as a user runs them.
#include <csignal>

#include "rig/cli/station/station_testing.h"

namespace oxirig {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using Texts = std::vector<std::string>;

TEST(Capture, RecordsExactlyWhatSigrokCliDoesFromTheDemoDevice) {
  const test::Scratch scratch;
  const test::Finished done = test::oxirig(
      {"capture", "--driver", "demo", "--rate", "1M", "--time", "50ms", "--out", scratch / "a.sr", "--json"});
  ASSERT_EQ(done.exit_code, 0) << done.err;
  EXPECT_EQ(test::json_of(done)["samples"], 50000);
  const auto bytes_of = [](Texts source) {
    source.insert(source.end(), {"-O", "binary"});
    return test::Child(source).wait().out;
  };
  const std::string ours = bytes_of({"sigrok-cli", "-i", scratch / "a.sr"});
  EXPECT_EQ(ours.size(), 50000);
  EXPECT_TRUE(ours == bytes_of({"sigrok-cli", "-d", "demo:analog_channels=0", "-c", "samplerate=1M",
                                "--samples", "50000"}));
}

TEST(Capture, TakesAnalogChannelsAndRefusesBadRequestsBeforeRecording) {
  const test::Scratch scratch;
  const auto capture = [&](Texts more) {
    more.insert(more.begin(), {"capture", "--driver", "demo", "--rate", "100k", "--out", scratch / "a.sr"});
    return test::oxirig(more);
  };
  EXPECT_THAT(capture({}).err, HasSubstr("either --time or --samples"));
  EXPECT_THAT(capture({"--time", "1us"}).err, HasSubstr("shorter than one sample"));
  EXPECT_EQ(capture({"--time", "1s", "--channels", "D9"}).exit_code, 2);
  EXPECT_THAT(
      test::oxirig({"capture", "--driver", "demo", "--rate", "5G", "--time", "1us", "--out", "a.sr"}).err,
      HasSubstr("It offers 1 Hz to 1 GHz"));
  ASSERT_EQ(capture({"--samples", "777", "--channels", "1=clock,A1=volts"}).exit_code, 0);
  const nlohmann::json held = test::json_of(test::oxirig({"inspect", scratch / "a.sr", "--json"}));
  EXPECT_GT(held["edges"]["clock"], 0);
  EXPECT_EQ(held["analog"]["volts"]["samples"], 777);
  EXPECT_THAT(capture({"--time", "1s"}).err, HasSubstr("already exists"));
}

void expect_capture(const std::string& event) {
  test::ServedStation served("prosim8");
  const std::string file = served.folder() / "a.sr";
  const auto capture = served.start({"capture", "--driver", served.device(), "--rate", "8M", "--time",
                                     event == "nothing" ? "4s" : "60s", "--channels",
                                     "0=O_R,1=O_IR,2=P_C,3=TX", "--out", file});
  ASSERT_TRUE(served.wait_for_log("capture began"));
  served.pass(1);
  if (event == "interrupt") capture->signal(SIGINT);
  if (event.ends_with("analyzer")) served.control(event);
  const test::Finished done = capture->wait(30);
  EXPECT_EQ(done.exit_code, event == "nothing" ? 0 : event == "interrupt" ? 130 : 3) << done.err;
  EXPECT_THAT(served.processes(), ::testing::IsEmpty());
  EXPECT_EQ(std::filesystem::exists(file), done.exit_code != 3);
  if (event != "nothing") return;
  const test::Finished judged = test::oxirig({"analyze", file, "--board", "light-to-time", "--json"});
  const nlohmann::json record = test::json_of(judged);
  EXPECT_NEAR(test::measurement_in(record["steps"].at(0), "sample_rate_hz").at("value"), 762.95, 0.2);
  EXPECT_EQ(test::measurement_in(record["steps"].at(0), "frames_missing").at("value"), 0);
  EXPECT_EQ(test::json_of(test::oxirig({"inspect", file, "--json"}))["samples"], 32'000'000);
}

TEST(Capture, KeepsOnlyAWholeRecordingOrOneThatAPersonStopped) {
  test::side_by_side(Texts{"nothing", "interrupt", "unplug analyzer", "mute analyzer", "stall analyzer"},
                     expect_capture);
}

/// What the station file says otherwise, what the board file does, and the problems that must then be named.
void expect_diagnosis(const Texts& texts) {
  const test::ServedStation served("afg3000");
  const std::string board = served.folder().write("board.toml", "extends = 'light-to-time'\n" + texts[1]);
  const test::Finished done =
      served.start({"doctor", "--station", served.variant(texts[0]), "--board", board, "--json"})->wait();
  Texts problems;
  const nlohmann::json report = test::json_of(done);
  for (const auto& finding : report.at("findings")) {
    if (finding["status"] == "problem")
      problems.push_back(finding["subject"].get<std::string>() + ": " +
                         finding["message"].get<std::string>());
  }
  ASSERT_EQ(problems.size(), texts.size() - 2) << done.out;
  for (size_t i = 0; i < problems.size(); ++i)
    EXPECT_THAT(problems[i], ::testing::ContainsRegex(texts[i + 2]));
  EXPECT_EQ(done.exit_code, problems.empty() ? 0 : 3);
  EXPECT_THAT(served.log(), HasSubstr("board off"));
}

TEST(Doctor, NamesEachMistakeInTheWiringAndNoOther) {
  const std::vector<Texts> cases = {
      {"", ""},
      {"channels = { red = 'P8_46', ir = 'P8_45' }", "",
       "^red: is on P8_45, not on P8_46: it is swapped with ir", "^ir: .*swapped with red"},
      {"channels = { tx = 'P8_43', charge = 'P8_44' }", "", "^tx: is on P8_44.*swapped with charge",
       "^charge: is on P8_43"},
      {"channels.ir = 6", "", "^ir: is on P8_46, not on 6"},
      {"channels.spare = 7", "pins.spare = 'TP1'", "^spare: 7 is silent: it stays low"},
      {"", "pins.red = { name = 'R', active_low = true }\npins.ir = { name = 'I', active_low = true }",
       "^red: P8_45 is inverted", "^ir: P8_46 is inverted"},
      {"", "uart.baud = 115200", "^uart: .*but no frames. They do at 921600 baud",
       "^tx: .*It runs at 921600 baud"},
      {"serial.port = 'gone'\nflash.command = ['no-programmer', '{firmware}']", "", "^serial: .*is not there",
       "^flash: .*'no-programmer'"}};
  test::side_by_side(cases, expect_diagnosis);
}

TEST(Doctor, FindsTheVirtualStationReady) {
  const test::Finished done = test::oxirig({"doctor", "--station", "virtual"});
  EXPECT_EQ(done.exit_code, 0) << done.out << done.err;
  EXPECT_THAT(done.out, AllOf(HasSubstr("SIMULATED"), HasSubstr("763 pulses a second")));
}

/// One step, so that each run is short.
std::string short_plan(const test::ServedStation& served) {
  return served.folder().write(
      "short.toml",
      "extends = 'light-to-time/production'\n[[step]]\nname = 'spo2-97'\nremove = true\n"
      "[[step]]\nname = 'spo2-90'\nremove = true\n");
}

test::Finished level(const test::ServedStation& served, const std::string& reference) {
  return served
      .start({"level", short_plan(served), "--station", served.station(), "--reference", reference, "--json"})
      ->wait();
}

void level_and_keep_the_levels(test::ServedStation& served, const std::string& levels) {
  served.control("coupling 0.8 1.25");
  const test::Finished done = level(served, "GOLD-01");
  ASSERT_EQ(done.exit_code, 0) << done.err;
  const nlohmann::json found = test::json_of(done);
  EXPECT_NEAR(found["red"], 2 / 0.8, 0.08);
  EXPECT_NEAR(found["ir"], 2 / 1.25, 0.08);
  EXPECT_NEAR(found["counts"]["red_count_min"].get<double>() + found["counts"]["red_count_max"].get<double>(),
              85000, 200);
  const std::string stored = test::slurp(levels);
  EXPECT_THAT(stored, HasSubstr(found["levelled"].get<std::string>()));
  EXPECT_THAT(level(served, "A17").err, HasSubstr("reference board is 'GOLD-01'"));

  // As a board with a weak red LED: a run fails it, and levelling will not cover for it.
  served.control("coupling 0.65 1.25");
  const test::Finished run = served.start_run(short_plan(served))->wait();
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_THAT(run.out, HasSubstr("GOLD-01"));
  EXPECT_THAT(level(served, "GOLD-01").err, HasSubstr("Red would change by +23 %"));
  EXPECT_EQ(test::slurp(levels), stored);
}

TEST(Level, StoresLevelsOnlyForAGoodReferenceBoardAndRunsNeverChangeThem) {
  test::side_by_side(Texts{"good", "one knob", "too dim", "bad board"}, [](const std::string& kind) {
    test::ServedStation served(kind == "one knob" ? "prosim8" : "afg3000",
                               kind == "bad board" ? Texts{"--fault", "clock-fast"} : Texts{});
    const std::string levels = served.folder() / "station.levels.toml";
    if (kind == "good") return level_and_keep_the_levels(served, levels);
    if (kind != "bad board") served.control(kind == "too dim" ? "coupling 0.1 1" : "coupling 0.5 0.5");
    const test::Finished done = level(served, "GOLD-01");
    EXPECT_EQ(done.exit_code, kind == "one knob" ? 0 : kind == "too dim" ? 3 : 1) << done.err;
    EXPECT_EQ(std::filesystem::exists(levels), kind == "one knob");
    if (kind != "one knob") return;
    EXPECT_NEAR(test::json_of(done)["ir"], 200, 6);
  });
}

TEST(BenchServe, ServesSlotsAndNeverOverwritesAnotherStationFile) {
  test::ServedStation served("prosim8", {"--slots", "4"});
  served.control("unplug serial A");
  const test::Finished done = served.start({"doctor", "--station", served.station(), "--slot", "D"})->wait();
  EXPECT_EQ(done.exit_code, 0) << done.out << done.err;
  EXPECT_THAT(done.out, HasSubstr("frames on P8_30"));
  EXPECT_THAT(test::oxirig({"bench", "serve", "--out", served.folder().path()}).err,
              HasSubstr("another bench is served here"));

  const test::Scratch scratch;
  scratch.write("station.toml", "# mine");
  EXPECT_EQ(test::oxirig({"bench", "serve", "--out", scratch.path()}).exit_code, 2);
  EXPECT_EQ(test::slurp(scratch / "station.toml"), "# mine");
  EXPECT_THAT(test::oxirig({"bench", "serve", "--slots", "8"}).err, HasSubstr("need 16 channels"));
}

}  // namespace
}  // namespace oxirig
