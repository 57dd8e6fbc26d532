#include "drivers/commands/process.h"

#include <fcntl.h>

#include <csignal>

#include "drivers/commands/descriptor.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using ::testing::AllOf;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using ::testing::ThrowsMessage;

TEST(Process, PassesArgumentsUntouchedByAShell) {
  const ProcessResult result = run_process({{"printf", "[%s]", "a b", "$HOME", "; true", "*", ""}});
  EXPECT_TRUE(result.succeeded());
  EXPECT_EQ(result.output, "[a b][$HOME][; true][*][]");
}

TEST(Process, KeepsBothStreamsAndTheExitCode) {
  const ProcessResult result = run_process({{"sh", "-c", "echo one; echo two >&2; exit 7"}});
  EXPECT_FALSE(result.succeeded());
  EXPECT_EQ(result.describe(), "ended with exit code 7 and printed: one | two");
  EXPECT_THAT(run_process({{"sh", "-c", "kill -KILL $$"}}).describe(), HasSubstr("signal 9"));
}

TEST(Process, RunsInItsFolderWithItsEnvironment) {
  const test::Scratch scratch;
  std::filesystem::permissions(scratch.write("tool", "#!/bin/sh\necho $HOME; ls\n"),
                               std::filesystem::perms::owner_all);
  EXPECT_EQ(run_process({{"./tool"}, scratch.path(), {"HOME=elsewhere"}}).output, "elsewhere\ntool\n");
}

TEST(Process, NamesAProgramThatCannotStart) {
  EXPECT_THAT([] { run_process({{"no-such-programmer"}}); },
              ThrowsMessage<RigError>(HasSubstr("'no-such-programmer': there is no such program")));
  EXPECT_THAT(
      [] {
        run_process({{"true"}, "/no/such/folder"});
      },
      ThrowsMessage<RigError>(HasSubstr("No such file")));
}

TEST(Process, EndsAProgramThatIgnoresItsTimeout) {
  const ProcessResult result = run_process({{"sh", "-c", "trap '' TERM; sleep 600"}}, {.timeout_s = 0.2});
  EXPECT_FALSE(result.succeeded());
  EXPECT_THAT(result.describe(), HasSubstr("did not finish within 0.2 s"));
}

TEST(Process, StopsWhenAborted) {
  AbortFlag abort;
  abort.request();
  EXPECT_THROW(run_process({{"sleep", "600"}}, {.abort = &abort}), Aborted);
}

TEST(Process, KeepsTheStartAndTheEndOfLongOutput) {
  const std::string output = run_process({{"seq", "200000"}}, {.max_output_bytes = 100}).output;
  EXPECT_THAT(output, AllOf(StartsWith("1\n2\n"), HasSubstr("bytes left out"), EndsWith("199999\n200000\n")));
  EXPECT_LT(output.size(), 200);
}

TEST(Process, InheritsNoStrayDescriptor) {
  const Descriptor stray(fcntl(0, F_DUPFD, 77));
  EXPECT_FALSE(run_process({{"test", "-e", "/proc/self/fd/" + std::to_string(stray.get())}}).succeeded());
}

TEST(ChildProcess, TakesItsOwnChildrenWithIt) {
  Pipe pipe = make_pipe();
  char byte = 0;
  {
    const ChildProcess child({{"sh", "-c", "sleep 600 & echo; wait"}}, {.output = pipe.writing.get()});
    pipe.writing.close();
    ASSERT_EQ(read(pipe.reading.get(), &byte, 1), 1);
  }
  ASSERT_TRUE(wait_readable(pipe.reading.get(), 60));
  EXPECT_EQ(read(pipe.reading.get(), &byte, 1), 0);
}

TEST(ChildProcess, OutlivesTheThreadThatStartedIt) {
  std::optional<ChildProcess> child;
  std::thread([&] { child.emplace(Program{{"sleep", "600"}}, ChildStreams{}); }).join();
  EXPECT_FALSE(child->wait(0.1));
}

}  // namespace
}  // namespace oxirig
