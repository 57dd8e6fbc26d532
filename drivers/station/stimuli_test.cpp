#include <algorithm>

#include "drivers/station/driver_fixture.h"
#include "drivers/stimulus/levelled_stimulus.h"
#include "rig/base/identity.h"

namespace oxirig {
namespace {

using ::testing::HasSubstr;
using ::testing::Optional;

const Finger kUsualFinger{.spo2 = 90, .ratio = 0.8, .pulse_rate_bpm = 240, .perfusion_pct = 3};

double perfusion_in(const std::vector<Light>& lights, double Light::*colour) {
  const auto [least, most] = std::ranges::minmax(lights, {}, colour);
  return 1 - least.*colour / most.*colour;
}

/// One second, in which red steps down by 2 % and IR by 4 % eight times.
Finger recorded_finger() {
  Recording recording{.rate_hz = 96};
  for (int i = 0; i < 96; ++i) {
    recording.red.push_back(i % 12 < 6 ? 1 : 0.98F);
    recording.ir.push_back(i % 12 < 6 ? 1 : 0.96F);
  }
  return {.recording = std::make_shared<Recording>(recording)};
}

class Stimuli : public test::DriverFixture, public Operator {
 protected:
  Stimulus& stimulus(const std::string& driver, std::unique_ptr<Emulator> emulator,
                     const std::string& more = "") {
    served_.emplace(std::move(emulator),
                    driver == "afg3000" ? make_tcp_endpoint() : make_terminal_endpoint(scratch_ / "port"));
    table_ = fmt::format("[stimulus]\ndriver = '{}'\n{}{}\n", driver, served_->keys(), more);
    assemble(table_).stimulus->open();
    return *bench_.stimulus;
  }

  void expect_pulse(double from_s, double ratio, double perfusion) {
    const std::vector<Light> lights = served_->light(from_s, 0.3);
    EXPECT_NEAR(perfusion_in(lights, &Light::ir), perfusion, 0.0005);
    EXPECT_NEAR(perfusion_in(lights, &Light::red) / perfusion_in(lights, &Light::ir), ratio, 0.01);
    EXPECT_NEAR(std::ranges::max(lights, {}, &Light::ir).ir, 1, 0.005);
    // Both colours are darkest at the same moment.
    EXPECT_NEAR(std::ranges::min(lights, {}, &Light::red).ir, std::ranges::min(lights, {}, &Light::ir).ir,
                0.001);
  }

  void ask(const std::string& instruction) override { asked_.push_back(instruction); }

  std::string table_;
  std::vector<std::string> asked_;
};

TEST_F(Stimuli, AFingerSimAsksOnlyForAnotherFingerAndKnowsNoPulseRate) {
  Stimulus& fingers =
      *assemble("[stimulus]\ndriver = 'fingersim'\nfingers = [80, { spo2 = 90.4, ratio = 0.92 }]", this)
           .stimulus;
  fingers.open();
  const Finger set = fingers.present(kUsualFinger);
  fingers.present(kUsualFinger);
  EXPECT_EQ(set.spo2, 90.4);
  EXPECT_EQ(set.ratio, 0.92);
  EXPECT_FALSE(set.pulse_rate_bpm || set.perfusion_pct || fingers.present({.spo2 = 80, .ratio = 1.2}).ratio);
  fingers.present({.present = false});
  EXPECT_THAT(asked_, ::testing::ElementsAre(HasSubstr("the 90.4 % finger"), HasSubstr("the 80 % finger"),
                                             HasSubstr("out of")));
  EXPECT_THAT(refusal(fingers.capabilities(), {.spo2 = 85}), Optional(HasSubstr("80, 90.4 % only")));
  EXPECT_THAT(rig_error([&] { assemble("stimulus.driver = 'fingersim'").stimulus->open(); }),
              HasSubstr("needs a person"));
}

TEST_F(Stimuli, AProSimReportsWhatItSetAndGetsItsPanelBack) {
  Stimulus& prosim = stimulus("prosim8", emulate_prosim({}, 1), "curve = 'nonin'");
  const Finger set =
      prosim.present({.spo2 = 89.6, .ratio = 0.816, .pulse_rate_bpm = 240.2, .perfusion_pct = 2.999});
  EXPECT_EQ(set.spo2, 90);
  EXPECT_EQ(set.pulse_rate_bpm, 240);
  EXPECT_FALSE(set.ratio);
  EXPECT_THAT(served_->heard(),
              HasSubstr("SPO2TYPE=NONIN\rAMBM=OFF\rTRANS=100.00\rPERF=03.00\rNSRA=240\rSAT=090\r"));
  expect_pulse(0, 0.8, 0.03);
  EXPECT_THAT(refusal(prosim.capabilities(), recorded_finger()),
              Optional(HasSubstr("cannot play a recording")));
  served_->meddle("LOCAL\r");
  EXPECT_THAT(rig_error([&] { prosim.confirm(); }), HasSubstr("has left remote mode"));
  bench_ = {};
  EXPECT_THAT(served_->heard(), ::testing::EndsWith("LOCAL\r"));
}

TEST_F(Stimuli, AProSimIsTriedAgainWithAnAtSignAndItsErrorsAreQuoted) {
  const std::map<std::string, std::string> replies = {
      {"IDENT", "PROSIM8,2.08.03\r\n"},
      {"QMODE", "RMAIN\r\n"},
      {"@SPO2TYPE=BCI", "*\r\n"},
      {"@AMBM=OFF", "*\r\n"},
      {"@TRANS=100.00", "!27 Aux/SpO2 Communication Error\r\n"},
      {"", "!01 Unknown command\r\n"}};
  Stimulus& prosim = stimulus("prosim8", std::make_unique<test::Scripted>('\r', replies), "curve = 'BCI'");
  EXPECT_THAT(rig_error([&] { prosim.present(kUsualFinger); }),
              HasSubstr("Check the cable of its SpO2 module"));
}

TEST_F(Stimuli, AnAfgPlaysPulsesAndRecordings) {
  Stimulus& afg = stimulus("afg3000", emulate_afg());
  afg.present(kUsualFinger);
  expect_pulse(0, 0.8, 0.03);
  const size_t sent = served_->heard().size();
  afg.present(kUsualFinger);
  EXPECT_EQ(served_->heard().size(), sent);
  afg.present({.ratio = 1.5, .pulse_rate_bpm = 240, .perfusion_pct = 0.3});
  expect_pulse(0, 1.5, 0.003);
  afg.present(recorded_finger());
  expect_pulse(0, 0.5, 0.04);
  EXPECT_EQ(afg.present({.ratio = 1, .pulse_rate_bpm = 70, .perfusion_pct = 3, .respiration_pct = 20})
                .respiration_bpm,
            14);
  EXPECT_THAT(refusal(afg.capabilities(), {.transmission_pct = 300}), Optional(HasSubstr("0 to 250 %")));
  EXPECT_THAT(refusal(afg.capabilities(), {.motion_pct = 5}), Optional(HasSubstr("cannot add motion")));
  served_->meddle("OUTP2:STAT OFF\n");
  EXPECT_THAT(rig_error([&] { afg.confirm(); }), HasSubstr("output 2 switched off"));
  afg.go_dark();
  EXPECT_EQ(served_->light(0, 0.001).at(0).red, 0);
}

TEST_F(Stimuli, AnotherInstrumentIsNotTakenForAnAfg) {
  const auto opening = [&](const std::string& identity) {
    const std::map<std::string, std::string> replies = {{"*IDN?", identity + "\n"}};
    return rig_error([&] { stimulus("afg3000", std::make_unique<test::Scripted>('\n', replies)); });
  };
  EXPECT_THAT(opening("TEKTRONIX,AFG3021B,C1,1.0"), HasSubstr("has one output"));
  EXPECT_THAT(opening("RIGOL,DP832,1,1"), HasSubstr("answered '*IDN?' with 'RIGOL,DP832,1,1'"));
}

TEST_F(Stimuli, ThePhantomPlaysPulsesAndRecordings) {
  Stimulus& phantom = stimulus("phantom", emulate_phantom(1));
  phantom.present(kUsualFinger);
  served_->pass(0.45);
  expect_pulse(-0.3, 0.8, 0.03);
  phantom.present(recorded_finger());
  served_->pass(phantom.capabilities().settle_s + 0.3);
  expect_pulse(-0.3, 0.5, 0.04);
  EXPECT_THAT(refusal(phantom.capabilities(), {.mains_pct = 5}), Optional(HasSubstr("mains light")));
  EXPECT_THAT(rig_error([&] { phantom.present({.transmission_pct = 245}); }), HasSubstr("its LED reaches"));
  phantom.go_dark();
  served_->pass(0.02);
  EXPECT_EQ(served_->light(-0.001, 0.001).at(0).ir, 0);
}

TEST_F(Stimuli, StoredLevelsAreUsedOnlyWhileTheyHold) {
  auto& afg = dynamic_cast<LevelledStimulus&>(stimulus("afg3000", emulate_afg()));
  const InstrumentRecord unlevelled = afg.open();
  EXPECT_EQ(unlevelled.details.at("levelled"), "never");
  const std::filesystem::path file = afg.levels_file();
  const LevelScale scale = afg.scale();
  EXPECT_EQ(file, scratch_ / "rig.levels.toml");
  const auto opening = [&](const std::string& more) {
    return rig_error([&] { assemble(table_ + more).stimulus->open(); });
  };
  EXPECT_THAT(opening("levels_last = '30 days'"), HasSubstr("has not been levelled"));

  Levelling levelling{.utc = utc_text(std::chrono::system_clock::now() - std::chrono::days(40)),
                      .reference = "GOLD \"1\"",
                      .driver = "afg3000",
                      .identity = unlevelled.identity,
                      .levels = {1, 3}};
  write_levelling(file, levelling, scale);
  EXPECT_THAT(opening("levels_last = '30 days'"), HasSubstr("levelled 40.0 days ago"));
  EXPECT_EQ(assemble(table_).stimulus->open().details.at("reference_board"), "GOLD \"1\"");
  bench_.stimulus->present({.pulse_rate_bpm = 60, .perfusion_pct = 0});
  EXPECT_NEAR(served_->light(0, 0.001).at(0).red, 0.5, 1e-4);
  EXPECT_NEAR(served_->light(0, 0.001).at(0).ir, 1.5, 1e-4);

  levelling.identity = "another";
  write_levelling(file, levelling, scale);
  EXPECT_THAT(opening(""), HasSubstr("the levels are those of 'another'"));
  EXPECT_THAT(refusal_of("[stimulus]\ndriver = 'phantom'\nport = 'p'"),
              HasSubstr("for another kind of stimulus"));
}

}  // namespace
}  // namespace oxirig
