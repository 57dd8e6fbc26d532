#include "rig/line/rules/line_rules.h"

#include "reports/database/open_run.h"
#include "reports/database/purpose.h"
#include "reports/database/testing/database_testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

class LineRules : public testing::Test {
 protected:
  void add(const std::string& serial, Outcome outcome, const std::function<void(Record&)>& change = {}) {
    Record record = test::sample_run(serial, outcome, minute_++);
    if (is_known_good(line_, serial)) mark_known_good(record);
    if (change) change(record);
    test::store(*database_, record);
  }
  std::string due_at(int minute) {
    const auto now = std::chrono::sys_days(std::chrono::year(2026) / 3 / 1) + std::chrono::minutes(minute);
    return known_good_due(line_, latest_known_good(*database_, line_, slot_), now);
  }
  std::string streak() { return failure_streak(*database_, line_, slot_); }

  test::Scratch scratch_;
  std::unique_ptr<Sql> database_ = open_station_database(scratch_ / "results.db");
  LineSettings line_{.known_good_serials = {"GOLD"}, .known_good_every_s = 3600};
  Record slot_ = test::sample_run("", Outcome::pass);
  int minute_ = 0;
};

TEST_F(LineRules, OnlyARecentPassInThisSlotIsACheck) {
  add("GOLD", Outcome::pass, [](Record& r) { r.simulated = true; });
  add("GOLD", Outcome::pass, [](Record& r) { r.slot = "B"; });
  EXPECT_THAT(due_at(10), HasSubstr("is due. Test GOLD"));
  add("GOLD", Outcome::pass);
  EXPECT_EQ(due_at(62), "");
  EXPECT_THAT(due_at(63), HasSubstr("is due"));
  EXPECT_THAT(due_at(-100), HasSubstr("is due"));
  add("GOLD", Outcome::fail);
  EXPECT_THAT(due_at(10), HasSubstr("failed here"));
}

TEST_F(LineRules, AStreakIsOfDifferentBoardsWithOneCause) {
  add("A", Outcome::fail, [](Record& r) { r.diagnosis = {{"clock", ""}}; });
  for (const char* serial : {"B", "B", "B", "C"}) add(serial, Outcome::fail);
  EXPECT_EQ(streak(), "");
  add("D", Outcome::error);
  add("D", Outcome::fail);
  EXPECT_THAT(streak(), HasSubstr("3 boards all failed for one cause (red-led)"));
  add("E", Outcome::pass);
  EXPECT_EQ(streak(), "");
}

}  // namespace
}  // namespace oxirig
