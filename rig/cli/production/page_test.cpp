// The operator's page in a real browser, with nothing but the keyboard.
#include <csignal>
#include <thread>

#include "rig/cli/production/testing/browser.h"
#include "rig/cli/production/testing/short_plan.h"

namespace oxirig {
namespace {

using test::Browser;

/// The page takes an Enter that comes straight after another for a scanner's bounce.
void press_enter_deliberately(Browser& browser) {
  const auto page_ms = [&] { return browser.evaluate("performance.now()").get<double>(); };
  const double last_ms = page_ms();
  ASSERT_TRUE(test::poll_until([&] { return page_ms() > last_ms + 400; }));
  browser.type("\n");
}

void scan_and_confirm(Browser& browser, const std::string& serial) {
  browser.type(serial + "\n");
  ASSERT_TRUE(browser.shows("#prompt", "Put the 90 % finger in the sensor."));
  press_enter_deliberately(browser);
}

std::string page_of(const test::ServedLine& station) {
  return "http://127.0.0.1:" + std::to_string(station.port()) + "/";
}

TEST(Page, TakesGoodAndBadBoardsAPromptAnAbortAndARigError) {
  const test::Scratch scratch;
  test::ServedLine station(
      {"--station", scratch.write("line-1.toml", "[bench]\ndriver = 'virtual'\nprompts = true\nspeed = 4"),
       "--plan", scratch.write("plan.toml", test::kShortPlan), "--fault",
       "none,clock-fast,none,stimulus-refuses"});
  Browser browser;
  browser.open(page_of(station));
  ASSERT_TRUE(browser.shows(".word", "READY"));

  browser.type("SN1\n");
  ASSERT_TRUE(browser.shows("#prompt", "Put the 90 % finger in the sensor."));
  browser.reload();
  ASSERT_TRUE(browser.shows(".slot.running", "SN1"));
  browser.screenshot("prompt");
  press_enter_deliberately(browser);
  ASSERT_TRUE(browser.shows(".slot.pass .verdict", "Send the board on."));
  EXPECT_GT(browser.evaluate("document.querySelector('polyline.ir').points.length"), 20);
  EXPECT_GT(browser.evaluate("parseFloat(getComputedStyle(document.querySelector('.word')).fontSize)"), 100);
  browser.screenshot("pass");

  browser.type("<b>2</b>\n");
  ASSERT_TRUE(browser.shows("#refusal", "'<b>2</b>' does not match the pattern"));
  EXPECT_TRUE(browser.shows(".word", "READY")) << "the last board's PASS must not stand for this one";

  scan_and_confirm(browser, "SN2");
  ASSERT_TRUE(browser.shows(".slot.fail .verdict", "reject bin"));
  EXPECT_TRUE(browser.shows(".failures", "sample_rate_hz"));
  browser.screenshot("fail");

  browser.type("SN2\n");
  ASSERT_TRUE(browser.shows(".slot.running .note", "RETEST"));
  browser.type({Browser::kEscape});
  ASSERT_TRUE(browser.shows(".slot.aborted .verdict", "STOPPED"));
  browser.screenshot("stopped");

  browser.type("SN3\n");
  ASSERT_TRUE(browser.shows(".slot.rig .verdict", "Do not pass or reject the board."));
  browser.screenshot("rig-fault");
  EXPECT_EQ(browser.evaluate(
                "performance.getEntriesByType('resource').filter(r => !r.name.startsWith(location.origin))"),
            nlohmann::json::array());

  station.process().signal(SIGKILL);
  ASSERT_TRUE(browser.shows("#offline", "NO CONNECTION"));
  EXPECT_EQ(browser.evaluate("document.querySelector('.word').checkVisibility()"), false);

  // The same browser, as starting one is slow: now a station with slots and a token.
  const test::ServedLine slots(
      {"--station", "virtual-line", "--plan", scratch / "plan.toml", "--fault", "dead", "--speed", "0"},
      {"OXIRIG_TOKEN=0123456789abcdef"});
  browser.open(page_of(slots));
  ASSERT_TRUE(browser.shows("#offline", "needs its token"));
  browser.open(page_of(slots) + "#token=0123456789abcdef");
  ASSERT_TRUE(browser.shows("#instruction", "slot A"));
  browser.type(std::string{Browser::kDown, Browser::kDown} + "SN4\n");
  EXPECT_TRUE(browser.shows(".slot:nth-child(3).fail", "SN4"));
  EXPECT_TRUE(browser.shows("#instruction", "slot D"));
}

}  // namespace
}  // namespace oxirig
