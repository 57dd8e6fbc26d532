#include "rig/config/plan.h"

#include "rig/config/station.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using test::input_error;
using testing::AllOf;
using testing::HasSubstr;

class PlanFile : public testing::Test {
 protected:
  Plan read(const std::string& text) const {
    const Catalogue catalogue = {
        {"sample_rate_hz", {"Hz"}}, {"reported_spo2", {"%", true}}, {"slot_us", {"µs", false, 1e6}}};
    return parse_plan(load_document("plan", scratch.write("plan.toml", text)), board, catalogue, {});
  }
  std::string refusal(const std::string& text) const {
    return input_error([&] { read(text); });
  }
  /// A plan whose third line is `line`, in a step that is otherwise sound.
  static std::string step_with(const std::string& line) {
    return "[[step]]\nname = 'one'\n" + line + "\nstimulus.spo2 = 90\nlimits.reported_spo2 = { min = 1 }\n";
  }

  test::Scratch scratch;
  Board board = parse_board(load_document("board", "light-to-time"));
};

TEST_F(PlanFile, ResolvesEachFormOfLimit) {
  const Limits limits = read(R"([[step]]
    name = "one"
    stimulus = { spo2 = 90, pulse_rate = "120 bpm" }
    limits.sample_rate_hz = { nominal = "board.sample_rate", tolerance = "0.1 %", marginal_tolerance = "0.5 Hz" }
    limits.reported_spo2 = { follows = "stimulus", tolerance = "2 %" }
    limits.slot_us = { min = "0.6 ms", max = 700, grace = "10 %", plus_samples = 2 })")
                            .steps.at(0)
                            .limits;
  const Bounds rate = resolve_limit(limits.at("sample_rate_hz"), std::nullopt, 0).value();
  EXPECT_NEAR(*rate.low, 762.187, 1e-3);
  EXPECT_NEAR(*rate.marginal_high, 763.45, 1e-9);
  EXPECT_EQ(resolve_limit(limits.at("reported_spo2"), 80, 0).value().low, 78);  // points, not a share of 80
  EXPECT_FALSE(resolve_limit(limits.at("reported_spo2"), std::nullopt, 0));
  const Bounds slot = resolve_limit(limits.at("slot_us"), std::nullopt, 0.5).value();
  EXPECT_EQ(slot.marginal_low, 599);
  EXPECT_EQ(slot.high, 771);
}

TEST_F(PlanFile, RefusesMistakesByLineWithTheMend) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"setle = '1 s'", "Did you mean 'settle'?"},
      {"settle = '1 Hz'", "wrong unit"},
      {"settle = 2", "needs a unit"},
      {"stimulus.perfusoin = '3 %'", "Did you mean 'perfusion'?"},
      {"stimulus.pulse_rate = '3000 bpm'", "out of range"},
      {"limits.sample_rate = { min = 1 }", "Did you mean 'sample_rate_hz'?"},
      {"limits.sample_rate_hz = { min = 800, max = 700 }", "inverted"},
      {"limits.sample_rate_hz = { min = 700, max = 800, marginal_max = 900 }", "inverted"},
      {"limits.sample_rate_hz = { min = '1 ms' }", "wrong unit"},
      {"limits.sample_rate_hz = { nominal = 763, tolerance = -1 }", "negative"},
      {"limits.sample_rate_hz = { nominal = 763 }", "'tolerance' is missing"},
      {"limits.sample_rate_hz = { max = nan }", "finite"},
      {"limits.sample_rate_hz = {}", "limits nothing"},
      {"limits.sample_rate_hz = { follows = 'stimulus', tolerance = 1 }", "implies no value"},
      {"limits.sample_rate_hz = { min = 'board.sampel_rate' }", "Did you mean 'sample_rate'?"},
      {"command = 'read_curv'", "Did you mean 'read_curve'?"},
      {"sweep.spo2 = { from = 0, to = 100, step = 0.0001 }", "more than"},
      {"settle = 1 s", "quotes"},
  };
  for (const auto& [line, mend] : cases)
    EXPECT_THAT(refusal(step_with(line)), AllOf(HasSubstr("plan.toml:3: "), HasSubstr(mend))) << line;
}

TEST_F(PlanFile, RefusesAPlanThatCouldFailNoBoard) {
  EXPECT_THAT(refusal("name = 'empty'"), HasSubstr("no steps"));
  EXPECT_THAT(refusal("[[step]]\nname = 'one'\nstimulus.spo2 = 90"), HasSubstr("no limits"));
  EXPECT_THAT(refusal(step_with("") + step_with("")), HasSubstr("two steps named 'one'"));
  EXPECT_THAT(refusal("format = 2\n" + step_with("")), HasSubstr("newer oxirig"));
}

TEST_F(PlanFile, SpreadsSweepsOverTheStimulusAndCommands) {
  const Plan plan = read(R"(limits.reported_spo2 = { min = 1 }
    defaults.stimulus = { perfusion = "1 %" }
    [[step]]
    name = "grid"
    command = { name = "write_curve", b = 25 }
    sweep = { spo2 = { from = 100, to = 80, step = 10 }, a = [104, 110] })");
  ASSERT_EQ(plan.steps.size(), 6);
  const Step& step = plan.steps[3];
  EXPECT_EQ(step.name, "grid-90-110");
  EXPECT_EQ(step.stimulus.ratio, 0.8);
  EXPECT_EQ(step.stimulus.perfusion_pct, 1);
  EXPECT_EQ(board.commands.at("write_curve").request(step.commands.at(0).values), "C,110.00,25.00\n");
}

TEST_F(PlanFile, AVariantChangesOnlyWhatItNames) {
  scratch.write("base.toml", R"(name = "base"
    limits.sample_rate_hz = { nominal = 763, tolerance = 1 }
    limits.slot_us = { nominal = 655, tolerance = 1 }
    step = [{ name = "a", stimulus.spo2 = 97 }, { name = "b", stimulus.spo2 = 90 }, { name = "c", stimulus.spo2 = 80 }])");
  const Plan plan = read(R"(extends = "base.toml"
    limits.sample_rate_hz.tolerance = 5
    limits.slot_us = { max = 700 }
    step = [{ name = "a", remove = true }, { name = "b", stimulus.perfusion = "1 %" }, { name = "d", stimulus.spo2 = 70, limits.slot_us = false }])");
  EXPECT_EQ(plan.name, "plan");
  ASSERT_EQ(plan.steps.size(), 3);
  EXPECT_EQ(plan.steps[0].stimulus.spo2, 90);
  EXPECT_EQ(plan.steps[0].stimulus.perfusion_pct, 1);
  EXPECT_EQ(resolve_limit(plan.limits.at("sample_rate_hz"), {}, 0).value().low, 758);
  EXPECT_FALSE(resolve_limit(plan.limits.at("slot_us"), {}, 0).value().low);
  EXPECT_FALSE(plan.steps[2].limits.contains("slot_us"));
  EXPECT_EQ(plan.document.sources.size(), 2);
}

TEST_F(PlanFile, RefusesFilesThatExtendEachOther) {
  scratch.write("other.toml", "extends = 'plan.toml'");
  EXPECT_THAT(refusal("extends = 'other.toml'"), AllOf(HasSubstr("other.toml:1"), HasSubstr("circle")));
}

TEST_F(PlanFile, IgnoresLetterCaseAndTheWayItWasSaved) {
  const Plan plan = read(
      "\xEF\xBB\xBF[[STEP]]\r\r\nName = 'one'\r\nStimulus.SPO2 = '90,5 %'\r\nLIMITS.Slot_US = { MAX = '1 MS' "
      "}\r\n");
  EXPECT_EQ(plan.steps.at(0).stimulus.spo2, 90.5);
  EXPECT_EQ(plan.steps.at(0).limits.at("slot_us").max, 1000);
}

TEST_F(PlanFile, ChecksSerialNumbersWhole) {
  const Plan plan = read("serial_pattern = 'OX-\\d{4}|T[\\d-]+'\n" + step_with(""));
  EXPECT_NO_THROW(check_serial(plan, "OX-0017"));
  EXPECT_NO_THROW(check_serial(plan, "T1-2"));
  EXPECT_THAT(input_error([&] { check_serial(plan, "OX-00171"); }), HasSubstr("does not match"));
  EXPECT_THAT(refusal("serial_pattern = '(a'\n" + step_with("")), HasSubstr("regular expression"));
}

TEST_F(PlanFile, BoardAndStationFilesAreCheckedAlike) {
  const auto board_error = [&](const std::string& text) {
    return input_error([&] {
      parse_board(load_document("board", scratch.write("b.toml", "extends = 'light-to-time'\n" + text)));
    });
  };
  EXPECT_THAT(board_error("curve.b = -25"), HasSubstr("must fall"));
  EXPECT_THAT(board_error("pins.red = { nmae = 'X' }"), AllOf(HasSubstr("b.toml:2"), HasSubstr("'name'")));
  EXPECT_THAT(board_error("commands.x.send = 'C{a:q}'"), HasSubstr("number style"));
  EXPECT_THAT(
      input_error([&] { parse_station(load_document("station", scratch.write("s.toml", "[analyser]"))); }),
      HasSubstr("'analyzer'"));
}

TEST(BoardCommand, FindsItsReplyAfterOtherBytes) {
  const BoardCommand command{.name = "read", .send = "C?\n", .reply = "# C,{a},{b}"};
  EXPECT_EQ(command.match_reply("\x01\xFF# C,110.00,-2.5\r\n"), (CommandValues{{"a", 110}, {"b", -2.5}}));
  EXPECT_FALSE(command.match_reply("# C,110.00\n"));
  EXPECT_FALSE(command.match_reply("# C,110.00,25x\n"));
}

}  // namespace
}  // namespace oxirig
