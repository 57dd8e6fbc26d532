#include "rig/cli/manual/manual.h"

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

std::vector<Command> sample_commands() {
  return {
      {"run",
       "Test a board",
       ".5 \u00B5s \\ more\n\nExample:\n  oxirig run x",
       {{"PLAN", "", "What to do", true}, {"--station", "S", "Where", true}, {"--quiet", "", "Say less"}}},
      {"bench serve", "Serve a bench"}};
}

TEST(ManPage, EscapesWhatRoffWouldObey) {
  const std::string page = man_page(sample_commands());
  EXPECT_THAT(page, HasSubstr(R"(\fBoxirig run\fR \fIPLAN\fR \fB\-\-station\fR\ \fIS\fR [\fB\-\-quiet\fR])"));
  EXPECT_THAT(page, HasSubstr("\n\\&.5 \\[u00B5]s \\e more\n"));
  EXPECT_THAT(page, HasSubstr(".nf\n  oxirig run x\n.fi\n"));
}

TEST(Completion, OffersCommandsOptionsAndShippedNamesInBash) {
  const test::Scratch share;
  std::filesystem::create_directories(share / "plans/ltt");
  std::filesystem::create_directories(share / "stations");
  share.write("plans/ltt/production.toml", "");
  share.write("stations/virtual.toml", "");
  const auto offered = [&](const std::string& words) {
    const std::string script =
        bash_completion(sample_commands()) + "COMP_WORDS=(oxirig " + words +
        "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _oxirig oxirig; echo -n ${COMPREPLY[*]}";
    return test::Child({"bash", "-c", script}, "", {"OXIRIG_SHARE=" + share.path().string()}).wait().out;
  };
  EXPECT_EQ(offered("''"), "run bench");
  EXPECT_EQ(offered("bench s"), "serve");
  EXPECT_EQ(offered("run l"), "ltt/production");
  EXPECT_EQ(offered("run --station virtual --quiet l"), "ltt/production");
  EXPECT_EQ(offered("run x --s"), "--station");
  EXPECT_EQ(offered("run x --station ''"), "virtual");
  EXPECT_EQ(offered("run x --quiet ''"), "");
}

}  // namespace
}  // namespace oxirig
