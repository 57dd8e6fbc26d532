// No verdict may go to the wrong board, whatever the operator or a client does.
#include <csignal>

#include "rig/cli/production/testing/browser.h"
#include "rig/cli/production/testing/short_plan.h"

namespace oxirig {
namespace {

using nlohmann::json;
using test::Browser;
using test::ServedLine;
using testing::HasSubstr;

class RightBoard : public testing::Test {
 protected:
  std::vector<std::string> four_slots(const std::string& line, const std::string& faults = "none",
                                      const std::string& plan = test::kShortPlan) const {
    return {"--station", scratch_.write("station.toml", "extends = 'virtual-line'\n[line]\n" + line),
            "--plan",    scratch_.write("plan.toml", plan),
            "--db",      scratch_ / "results.db",
            "--speed",   "0",
            "--fault",   faults};
  }
  /// Returns the slot.
  static std::string tested_in(const ServedLine& station, const json& scan) {
    const json slot = station.post("runs", scan).json();
    if (!slot.contains("run")) return slot.dump();
    station.verdict(slot["run"]);
    return slot["name"];
  }
  static std::string address(const ServedLine& station) {
    return "http://127.0.0.1:" + std::to_string(station.port());
  }

  test::Scratch scratch_;
};

TEST_F(RightBoard, ARescanGoesToTheSlotThatShowsItOrAsks) {
  {
    const ServedLine station(four_slots("", "none,none,none,clock-fast"));
    for (const char* serial : {"SN1", "SN2", "SN3", "SN4"}) tested_in(station, {{"serial", serial}});
    EXPECT_EQ(tested_in(station, {{"serial", "SN4"}}), "D");
    EXPECT_EQ(tested_in(station, {{"serial", "SN2"}}), "B");
    EXPECT_EQ(station.get("state")["next_slot"], "A");
    EXPECT_EQ(tested_in(station, {{"serial", "SN4"}, {"slot", "C"}}), "C");
    EXPECT_EQ(station.get("state")["slots"][3]["serial"], "");
    station.post("service", {{"slot", "B"}, {"in_service", false}});
    EXPECT_THAT(tested_in(station, {{"serial", "SN2"}}), HasSubstr("was last in slot B"));
  }
  const ServedLine again(four_slots(""));
  const test::HttpAnswer asked = again.post("runs", {{"serial", "SN4"}});
  EXPECT_EQ(asked.status, 409);
  EXPECT_EQ(asked.json()["needs"], "slot");
  EXPECT_THAT(asked.body, HasSubstr("was last in slot C"));
}

TEST_F(RightBoard, ASlotThatFailedItsCheckOrIsOutOfServiceIsPassedOver) {
  const auto arguments = four_slots("known_good = { serials = ['GOLD'], every = '8 h' }",
                                    "none,clock-fast,none,none,none,none,none,none");
  {
    const ServedLine station(arguments);
    for (const char* slot : {"A", "B"}) EXPECT_EQ(tested_in(station, {{"serial", "GOLD"}}), slot);
    for (const char* slot : {"C", "D"}) tested_in(station, {{"serial", "GOLD"}, {"slot", slot}});
    EXPECT_EQ(station.post("service", {{"slot", "C"}, {"in_service", false}}).status, 200);
    EXPECT_EQ(tested_in(station, {{"serial", "SN1"}}), "A");
    EXPECT_EQ(tested_in(station, {{"serial", "SN2"}}), "D");
    EXPECT_EQ(station.get("state")["slots"][1]["readiness"], "check_failed");
  }
  const ServedLine again(arguments);
  EXPECT_THAT(tested_in(again, {{"serial", "SN3"}, {"slot", "C"}}), HasSubstr("out of service"));
  again.post("service", {{"slot", "C"}, {"in_service", true}});
  EXPECT_EQ(tested_in(again, {{"serial", "SN3"}, {"slot", "C"}}), "C");
}

TEST_F(RightBoard, TheRecipeInTheManualPrintsNoOldVerdict) {
  const std::string manual = test::slurp(test::source_folder() / "docs/http-api.md");
  const size_t begin = manual.find("test_board() {");
  const std::string recipe = manual.substr(begin, manual.find("```", begin) - begin);
  ServedLine station(four_slots(""));
  const auto follow = [&](const std::string& serial) {
    return test::Child({"sh", "-c", "cd \"$1\"; api=$2/api/v1\n" + recipe + "test_board \"$3\"", "sh",
                        scratch_.path(), address(station), serial},
                       "", {"no_proxy=*"})
        .wait();
  };
  EXPECT_EQ(follow("SN1").out, "pass\n");
  EXPECT_EQ(follow("refused").out, "");
  station.process().signal(SIGKILL);
  station.process().wait();
  const test::Finished down = follow("SN2");
  EXPECT_EQ(down.out, "");
  EXPECT_NE(down.exit_code, 0);
}

TEST_F(RightBoard, ABadgeSignsInAndReachesNoRecord) {
  test::oxirig({"badge", "Night", "--file", scratch_ / "operators.toml"}, "SN77120\n");
  const ServedLine station(four_slots("operators = 'operators.toml'\nfields.order = {}"));
  EXPECT_EQ(station.post("runs", {{"serial", "SN1"}}).json()["needs"], "badge");
  EXPECT_EQ(station.post("runs", {{"serial", "SN1"}, {"operator", "Night"}}).status, 400);
  EXPECT_EQ(station.post("sign-in", {{"badge", "wrong"}}).status, 400);
  EXPECT_EQ(station.post("runs", {{"serial", "SN77120"}}).json()["needs"], "board");
  EXPECT_EQ(station.post("runs", {{"serial", "SN1"}, {"lot", "]C0SN77120"}}).json()["needs"], "board");
  EXPECT_THAT(tested_in(station, {{"serial", "SN1"}}), HasSubstr("needs the field"));
  EXPECT_EQ(tested_in(station, {{"serial",
                                 "]d2010950600013435210L7\x1D"
                                 "21SN1"},
                                {"fields", {{"order", 12}}}}),
            "A");
  const json runs = station.get("runs?operator=Night&lot=L7&serial=SN1");
  EXPECT_EQ(runs.at(0)["line_fields"], json({{"gtin", "09506000134352"}, {"order", "12"}}));
  EXPECT_EQ(station.get("runs").size(), 1);
  EXPECT_EQ(station.post("sign-in").json()["operator"], "");
}

TEST_F(RightBoard, APipeAnswersOneSlotAndNeverSeveral) {
  const std::string plan =
      scratch_.write("asks.toml", "board = 'light-to-time'\nstep = [{ name = 'lamp', ask = 'Is it lit?' }]");
  const auto served = [&](const std::string& station) {
    return test::oxirig({"serve", "--station", station, "--plan", plan, "--terminal", "--speed", "0"},
                        "T1\nn\ny\nT2\ny\n");
  };
  EXPECT_THAT(served("virtual").out,
              testing::AllOf(HasSubstr("T1  FAIL"), HasSubstr("no question is open"), HasSubstr("T2  PASS")));
  EXPECT_THAT(served("virtual-line").err, HasSubstr("could answer for the wrong board"));
}

TEST_F(RightBoard, ACalibrationsCertificateCanBeFetched) {
  const ServedLine station(four_slots("", "none", "extends = 'light-to-time/calibration'"));
  const std::string run = station.scan("SN1");
  EXPECT_EQ(station.verdict(run)["certificate"], true);
  EXPECT_THAT(test::http(station.port(), "GET", "/api/v1/runs/" + run + "/certificate.html").body,
              HasSubstr("SN1"));
}

/// One browser for all, as starting one is slow.
class PageOfALine : public RightBoard {
 protected:
  void focus(const std::string& selector) {
    browser_.evaluate("document.querySelector('" + selector + "').focus()");
  }
  /// All at once, as a scanner's keys come, however busy this computer is.
  void scan_at_focus(const std::string& text) {
    browser_.evaluate(
        "[..." + json(text).dump() +
        R"(, 'Enter'].map(key => new KeyboardEvent('keydown', {bubbles: true, ...(key === '\x1d' ? {key: ']', ctrlKey: true} : {key})}))
      .forEach(event => { document.activeElement.dispatchEvent(event);
                          if (event.key.length === 1 && !event.ctrlKey) document.execCommand('insertText', false, event.key); }))");
  }

  void labels_and_scans(const ServedLine& station) {
    ASSERT_TRUE(browser_.shows(".word", "READY"));
    station.post("labels", {{"lot", "L7"}, {"operator", "Night"}});
    browser_.type("SN1\n");
    ASSERT_TRUE(browser_.shows("#prompt", "Type y or n"));
    focus("#operator");
    browser_.type({'x', Browser::kEscape});
    EXPECT_EQ(station.post("confirm", {{"prompt", 1}}).status, 400) << "a question is not merely confirmed";
    browser_.type("y\n");
    ASSERT_TRUE(browser_.shows(".slot:nth-child(1):is(.pass, .marginal)", "SN1"))
        << "Esc in a field aborts nothing";

    for (const char* scan : {"SN2", "]d2010950600013435221SN3", "SN4"}) {
      focus("#operator");
      scan_at_focus(scan);
      ASSERT_TRUE(browser_.shows(".slot.running", std::string(scan).substr(std::string(scan).size() - 3)));
      ASSERT_TRUE(browser_.shows("#prompt", "Is it lit?"));
      browser_.type(std::string(scan) == "SN4" ? "n\n" : "y\n");
      ASSERT_TRUE(test::poll_until(
          [&] { return browser_.evaluate("!document.querySelector('.slot.running')").get<bool>(); }));
    }
    EXPECT_EQ(station.get("runs?lot=L7&operator=Night").size(), 4);
  }

  void verdicts_on_a_small_screen() {
    browser_.resize(1024, 600);
    ASSERT_TRUE(browser_.shows(".slot:nth-child(4).fail", "SN4"));
    ASSERT_TRUE(browser_.shows(".slot.marginal", "MARGINAL PASS"));
    ASSERT_TRUE(browser_.shows("#after-run", "Verdicts stand"));
    browser_.screenshot("small");
    EXPECT_EQ(
        browser_.evaluate("[...document.querySelectorAll('.verdict')].map(e => e.getBoundingClientRect())"
                          ".filter(r => r.bottom <= innerHeight && r.right <= innerWidth).length"),
        4);
    scratch_.write("ready", "");
    EXPECT_TRUE(test::poll_until(
        [&] { return browser_.evaluate("document.querySelector('#after-run').hidden").get<bool>(); }));
  }

  void retest_that_is_interrupted(ServedLine& station) {
    scan_at_focus(
        "010950600013435221SN4\x1D"
        "10L8");
    ASSERT_TRUE(browser_.shows("#choice", "2: reworked"));
    browser_.screenshot("reason");
    browser_.type("2\n");
    ASSERT_TRUE(browser_.shows(".slot:nth-child(4).running", "RETEST"));
    ASSERT_TRUE(browser_.shows("#prompt", "Slot D"));
    station.process().signal(SIGKILL);
    station.process().wait();
  }

  void history(const ServedLine& station) {
    browser_.resize(1280, 800);
    browser_.open(address(station) + "/page/history.html");
    ASSERT_TRUE(browser_.shows("#totals", "First-pass yield 75.0 %"));
    EXPECT_GE(browser_.evaluate("document.querySelectorAll('svg rect').length"), 2);
    browser_.screenshot("history");
    browser_.type("SN4\n");
    ASSERT_TRUE(browser_.shows("#title", "The story of SN4"));
    ASSERT_TRUE(browser_.shows("tbody tr:nth-child(2)", "ABORTED"));
    const std::string csv =
        test::http(station.port(), "GET",
                   browser_.evaluate("document.querySelector('#export').getAttribute('href')"))
            .body;
    EXPECT_THAT(csv, testing::AllOf(HasSubstr(",fail,lamp,answer,0,"), testing::Not(HasSubstr("SN3"))));
  }

  Browser browser_;
};

TEST_F(PageOfALine, KeepsEachVerdictWithItsBoard) {
  const std::string plan = std::string(test::kShortPlan) +
                           "limits.ratio = { min = 0.1, max = 2, marginal_max = 0.2 }\n[[step]]\nname = "
                           "'lamp'\nask = 'Is it lit?'";
  {
    ServedLine station(
        four_slots("retests = { max = 2 }\nafter_run = ['test', '-e', 'ready']", "none", plan));
    browser_.open(address(station));
    ASSERT_NO_FATAL_FAILURE(labels_and_scans(station));
    ASSERT_NO_FATAL_FAILURE(verdicts_on_a_small_screen());
    ASSERT_NO_FATAL_FAILURE(retest_that_is_interrupted(station));
  }
  // With no pattern, nothing tells a board's label from a name.
  const ServedLine again(four_slots("", "none",
                                    std::string("name = 'short'\nextends = 'light-to-time/limits'\n") +
                                        plan.substr(plan.find("[[step]]"))));
  browser_.open(address(again));
  ASSERT_TRUE(browser_.shows(".slot:nth-child(4).aborted", "INTERRUPTED"));
  EXPECT_TRUE(browser_.shows(".slot:nth-child(4) .serial", "SN4"));
  browser_.evaluate("document.querySelector('.slot:nth-child(2) .service').click()");
  ASSERT_TRUE(browser_.shows(".slot:nth-child(2)", "OUT OF SERVICE"));
  focus("#lot");
  scan_at_focus("L9");
  ASSERT_TRUE(browser_.shows("#choice", "2: Lot"));
  browser_.screenshot("interrupted");
  browser_.type("2\n");
  EXPECT_TRUE(test::poll_until([&] { return again.get("state")["lot"] == "L9"; }));
  history(again);
}

}  // namespace
}  // namespace oxirig
