// Whole runs over the real drivers, in real time.
#include <csignal>

#include "rig/cli/station/station_testing.h"

namespace oxirig {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Words = std::vector<std::string>;

void expect_a_pass(const std::string& stimulus) {
  const test::ServedStation served(stimulus);
  const test::Finished run = served.start_run()->wait();
  const nlohmann::json record = test::json_of(run);
  ASSERT_EQ(run.exit_code, 0) << record["diagnosis"] << run.err;
  EXPECT_EQ(record["simulated"], true);
  EXPECT_THAT(record["instruments"].dump(),
              ::testing::AllOf(HasSubstr("libsigrok"), HasSubstr("libserialport"), HasSubstr(stimulus)));
  for (const auto& step : record["steps"]) {
    const auto outcome_of = [&](const char* name) { return test::measurement_in(step, name).at("outcome"); };
    EXPECT_EQ(outcome_of("reported_spo2"), "pass");
    if (step["name"] != "spo2-90") {
      EXPECT_EQ(outcome_of("reported_pulse_rate_bpm"), stimulus == "fingersim" ? "skipped" : "pass");
    }
    EXPECT_EQ(outcome_of("ratio"), stimulus == "fingersim" || stimulus == "prosim8" ? "skipped" : "pass");
  }
  EXPECT_EQ(run.out.find("works in transmission only") != std::string::npos, stimulus == "fingersim");
  EXPECT_EQ(run.err.find("Put the 90 % finger") != std::string::npos, stimulus == "fingersim");
}

void expect_the_virtual_verdict(const std::string& stimulus, const std::string& fault) {
  const nlohmann::json expected = test::json_of(
      test::oxirig({"run", "light-to-time/production", "--station", "virtual", "--fault", fault, "--json"}));
  const test::ServedStation served(stimulus, {"--fault", fault});
  const nlohmann::json record = test::json_of(served.start_run()->wait());
  EXPECT_EQ(expected["outcome"], "fail");
  EXPECT_EQ(record["outcome"], "fail") << record["diagnosis"];
  const auto opening = [](const std::string& cause) {
    return cause.substr(0, std::min<size_t>(20, cause.find_first_of("0123456789")));
  };
  EXPECT_EQ(opening(record["diagnosis"].at(0)), opening(expected["diagnosis"].at(0)));
}

TEST(LiveRun, PassesAGoodBoardWithEachStimulusAndFailsBadOnesAsTheVirtualBenchDoes) {
  const std::vector<Words> cases = {{"fingersim"},
                                    {"afg3000"},
                                    {"prosim8"},
                                    {"phantom"},
                                    {"phantom", "red-wavelength"},
                                    {"afg3000", "wrong-coefficients"},
                                    {"prosim8", "clock-slightly-slow"},
                                    {"prosim8", "counter-bit-stuck"},
                                    {"afg3000", "uart-silent"},
                                    {"prosim8", "baud-high"}};
  test::side_by_side(cases, [](const Words& words) {
    words.size() == 1 ? expect_a_pass(words[0]) : expect_the_virtual_verdict(words[0], words[1]);
  });
}

/// A step that would go on for a minute, so that only the trouble can end it.
std::string long_plan(const test::ServedStation& served) {
  return served.folder().write(
      "long.toml",
      "extends = 'light-to-time/limits'\n[[step]]\nname = 'long'\nduration = '60 s'\ntimeout = '60 s'\n"
      "stimulus = { spo2 = 97, pulse_rate = '180 bpm' }\n");
}

void await_the_step(test::ServedStation& served) {
  ASSERT_TRUE(served.wait_for_log("capture began\nboard on\nstimulus lit")) << served.log();
  served.pass(0.5);
}

void expect_a_rig_error(const Words& words) {
  const std::string& trouble = words[0];
  const std::string& instrument = words[1];
  const std::string& named = words[3];
  test::ServedStation served(words[2]);
  const auto run = served.start_run(long_plan(served));
  await_the_step(served);
  served.control(trouble + " " + instrument);
  const test::Finished finished = run->wait(10);
  ASSERT_EQ(finished.exit_code, 3) << finished.out << finished.err;
  EXPECT_THAT(served.processes(), IsEmpty());

  const std::filesystem::directory_iterator results(served.folder() / "results");
  const auto record = nlohmann::json::parse(test::slurp(results->path() / "record.json"));
  EXPECT_EQ(record["outcome"], "error");
  EXPECT_EQ(record["steps"].at(0)["name"], "long");
  EXPECT_THAT(record["diagnosis"].at(0).get<std::string>(), HasSubstr(named));

  // An instrument that is unplugged cannot be told to stop, which the record then says.
  const auto expect_stopped = [&](const std::string& role, const std::string& event) {
    if (trouble == "unplug" && instrument == role) {
      EXPECT_THAT(record["warnings"].dump(), HasSubstr("Teardown was incomplete"));
    } else {
      EXPECT_THAT(served.log().substr(served.log().find(trouble)), HasSubstr(event));
    }
  };
  expect_stopped("power", "board off");
  expect_stopped("stimulus", "stimulus dark");
}

TEST(LiveRun, EndsAsARigErrorWhateverBefallsAnInstrument) {
  std::vector<Words> cases;
  for (const char* trouble : {"stall", "mute", "garble", "unplug"}) {
    cases.push_back({trouble, "stimulus", "phantom", "the phantom"});
    cases.push_back({trouble, "stimulus", "prosim8", "the ProSim 8"});
    cases.push_back({trouble, "stimulus", "afg3000", "the AFG3000"});
    cases.push_back({trouble, "power", "afg3000", "the supply"});
    cases.push_back({trouble, "analyzer", "afg3000", "analyzer"});
    cases.push_back({trouble, "serial", "afg3000", "serial port"});
  }
  test::side_by_side(cases, expect_a_rig_error);
}

/// With no serial port to vouch for the pins, only the count of samples shows whose fault the gap is.
void expect_lost_samples_to_be_the_rigs_fault() {
  test::ServedStation served("afg3000");
  const auto run = served.start_run(long_plan(served), served.variant("serial = false"));
  await_the_step(served);
  served.control("mute analyzer");
  served.pass(1);
  served.control("mend analyzer");
  const test::Finished finished = run->wait();
  EXPECT_EQ(finished.exit_code, 3);
  EXPECT_THAT(test::json_of(finished)["diagnosis"].dump(), HasSubstr("ms of samples"));
}

void expect_the_lock_and_the_analyzer_to_die_with_the_run() {
  test::ServedStation served("phantom");
  const auto first = served.start_run(long_plan(served));
  await_the_step(served);
  const test::Finished second =
      served.start({"doctor", "--station", served.variant("name = 'another'")})->wait();
  EXPECT_EQ(second.exit_code, 3);
  EXPECT_THAT(second.err, HasSubstr(fmt::format("in use: process {}", first->pid())));
  EXPECT_EQ(served.processes().size(), 2);

  first->signal(SIGKILL);
  first->wait();
  EXPECT_TRUE(served.wait_for_log("stimulus dark"));  // by the phantom's own doing
  EXPECT_THAT(served.processes(), IsEmpty());
  const test::Finished third = served.start({"doctor", "--station", served.station()})->wait();
  EXPECT_EQ(third.exit_code, 0) << third.out << third.err;
}

TEST(LiveRun, BlamesTheRigForLostSamplesAndLeavesNothingWhenKilled) {
  test::side_by_side(Words{"lost samples", "killed"}, [](const std::string& which) {
    which == "killed" ? expect_the_lock_and_the_analyzer_to_die_with_the_run()
                      : expect_lost_samples_to_be_the_rigs_fault();
  });
}

}  // namespace
}  // namespace oxirig
