#include "rig/base/files.h"
#include "rig/testing/testing.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

TEST(Init, EveryShippedBoardGivesFilesThatFitTogether) {
  const Toolkit toolkit = standard_toolkit();
  for (const auto& shipped : std::filesystem::directory_iterator(share_folder() / "boards")) {
    SCOPED_TRACE(shipped.path());
    const test::Scratch scratch;
    const auto finished = test::oxirig({"init", scratch / "mine", "--board", shipped.path().stem()});
    if (finished.exit_code != 0) {
      // A file that only holds what several boards share is no board.
      EXPECT_THROW(parse_board(load_document("board", shipped.path())), InputError) << finished.err;
      continue;
    }
    const auto job = load_job(toolkit, scratch / "mine/production.toml", scratch / "mine/station.toml");
    EXPECT_EQ(job->board.name, "mine");
    EXPECT_EQ(job->plan.name, "mine/production");
    for (const Document* document : {&job->board.document, &job->plan.document}) {
      for (const SourceFile& source : document->sources)
        EXPECT_THAT(source.path, HasSubstr(scratch / "mine"));
    }
    EXPECT_TRUE(assemble_bench(toolkit.drivers, {job->station, job->board}).stimulus);
  }
}

TEST(Init, ThePlanPassesUntilItsOwnBoardFileIsChanged) {
  const test::Scratch scratch;
  ASSERT_EQ(test::oxirig({"init", scratch / "my board/"}).exit_code, 0);
  const std::vector<std::string> run = {"run", scratch / "my board/production.toml", "--station", "virtual"};
  EXPECT_EQ(test::oxirig(run).exit_code, 0);
  std::string board = test::slurp(scratch / "my board/board.toml");
  scratch.write("my board/board.toml", board.replace(board.find("762.95 Hz"), 3, "700"));
  EXPECT_EQ(test::oxirig(run).exit_code, 1);
}

TEST(Init, WritesNothingWhereOneFileExists) {
  const test::Scratch scratch;
  scratch.write("station.toml", "mine");
  const auto finished = test::oxirig({"init", scratch.path()});
  EXPECT_EQ(finished.exit_code, 2);
  EXPECT_THAT(finished.err, HasSubstr("station.toml: it exists already"));
  EXPECT_EQ(test::slurp(scratch / "station.toml"), "mine");
  EXPECT_FALSE(std::filesystem::exists(scratch / "board.toml"));
}

TEST(Init, AShippedStationNeverSilentlyReplacesTheUsersBoardFile) {
  const test::Scratch scratch;
  for (const std::string board : {"light-to-time-avr", "light-to-time"})
    ASSERT_EQ(test::oxirig({"init", scratch / (board + "/mine"), "--board", board}).exit_code, 0);
  const auto own =
      load_job(standard_toolkit(), scratch / "light-to-time-avr/mine/production.toml", "virtual-avr");
  EXPECT_EQ(own->board.name, "mine");
  const auto other =
      load_job(standard_toolkit(), scratch / "light-to-time/mine/production.toml", "virtual-avr");
  EXPECT_EQ(other->board.name, "light-to-time-avr");
  EXPECT_THAT(other->warnings, testing::ElementsAre(HasSubstr("board.toml, has another clock")));
}

}  // namespace
}  // namespace oxirig
