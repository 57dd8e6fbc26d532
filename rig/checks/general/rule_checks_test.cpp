#include "rig/checks/general/general_testing.h"
#include "rig/checks/judge.h"

namespace oxirig::test {
namespace {

using ::testing::HasSubstr;

std::string after_pulses(const std::string& check) {
  return "check = [{ kind = 'pulses', name = 'p', pin = 'a' }, " + check + "]";
}
std::string formula(const std::string& value) {
  return after_pulses("{ kind = 'formula', name = 'f', value = '" + value + "' }");
}

TEST(Formula, KeepsPrecedenceAndCarriesUncertainty) {
  CheckRig rig(formula("1 - 2 - -P_width_us * board.two / (1 + 3) + db(1e2) + sqrt(abs(-9))"));
  rig.watch(0.01);
  EXPECT_EQ(rig["f"].state, Reading::State::missing);
  rig.pins["a"] = {{100, 7, 30}};
  rig.watch(0.01);
  EXPECT_NEAR(rig.value("f"), -1 + 15 + 40 + 3, 1e-9);
  EXPECT_NEAR(rig["f"].uncertainty, rig["p_width_us"].uncertainty / 2, 1e-9);
}

TEST(Formula, SaysWhatIsWrong) {
  EXPECT_THAT(refusal_of(formula("p_widht_us * 2")), HasSubstr("p_width_us"));
  EXPECT_THAT(refusal_of(formula("f + 1")), HasSubstr("no earlier check measures 'f'"));
  EXPECT_THAT(refusal_of(formula("(p_width_us")), HasSubstr("')' is missing"));
  EXPECT_THAT(refusal_of(formula("p_width_us 2")), HasSubstr("put an operator before '2'"));
  EXPECT_THAT(refusal_of(formula("2 * board.two")), HasSubstr("uses no measurement"));
  EXPECT_THAT(refusal_of(formula(std::string(100'000, '('))), HasSubstr("too long"));
}

TEST(Diagnosis, ListsTheCausesThatFitInTheirOrder) {
  const CheckRig rig(after_pulses(R"({ kind = 'diagnosis', cause = [
      { id = 'slow', all = ['p_frequency_hz low', 'p_duty_pct passed'], says = 'Only {p_frequency_hz}.' },
      { id = 'fast', any = 'p_frequency_hz high', says = '' },
      { id = 'dead', any = 'p_frequency_hz missing', says = '' },
      { id = 'other', any = 'p_frequency_hz', unless = 'p_duty_pct passed', says = '' },
      { id = 'clock', any = ['p_duty_pct', 'p_frequency_hz'], says = '' }] })"));
  const StepRecord step{.outcome = Outcome::fail,
                        .measurements = {{.name = "p_frequency_hz",
                                          .value = 90,
                                          .unit = "Hz",
                                          .low = 99,
                                          .high = 101,
                                          .outcome = Outcome::fail},
                                         {.name = "p_duty_pct", .value = 50, .outcome = Outcome::pass}}};
  const std::vector<Cause> causes = diagnose(rig.recipes, {step});
  ASSERT_EQ(causes.size(), 2);
  EXPECT_EQ(causes[0].sentence, "Only 90 Hz.");
  EXPECT_EQ(causes[1].id, "clock");
  EXPECT_THAT(
      refusal_of(after_pulses("{ kind = 'diagnosis', cause = { id = 'a', any = 'p_duty', says = '' } }")),
      HasSubstr("p_duty_pct"));
  EXPECT_THAT(refusal_of(after_pulses(
                  "{ kind = 'diagnosis', cause = { id = 'a', any = 'p_duty_pct hihg', says = '' } }")),
              HasSubstr("'high'"));
}

}  // namespace
}  // namespace oxirig::test
