// A child process that cannot outlive its owner. It is started from an argument list, never by a shell.
#pragma once

#include <filesystem>
#include <future>
#include <optional>
#include <string>
#include <thread>
#include <vector>

namespace oxirig {

struct Program {
  std::vector<std::string> arguments;    ///< the first is a path, or a name to look for in PATH
  std::filesystem::path folder;          ///< to run in; empty for the current one
  std::vector<std::string> environment;  ///< NAME=value entries, laid over this process's own
};

/// The descriptors that become a child's 0, 1, 2 and 3. A missing one is /dev/null, and no other is
/// inherited.
struct ChildStreams {
  int input = -1;
  int output = -1;
  int errors = -1;
  int extra = -1;
};

struct ExitStatus {
  int code = 0;
  int signal = 0;  ///< that ended it, or 0

  bool succeeded() const { return code == 0 && signal == 0; }
  /// "ended with exit code 1", or "was ended by signal 11 (Segmentation fault)".
  std::string describe() const;
};

/// The child leads a session of its own, so Ctrl-C reaches only the parent, which can then tear down in
/// order. The kernel kills the child if this process dies.
class ChildProcess {
 public:
  /// Throws RigError if the program cannot be started.
  ChildProcess(const Program& program, const ChildStreams& streams);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  /// Kills the child and whatever it has started.
  ~ChildProcess();

  int pid() const { return pid_; }
  /// Nothing if it is still running after `timeout_s`.
  std::optional<ExitStatus> wait(double timeout_s) const;
  /// Signals the child and whatever it has started.
  void signal(int number) const;

 private:
  void finish();

  int pid_ = -1;
  std::shared_future<ExitStatus> ended_;
  std::thread keeper_;
};

/// The file that `name` would run, or nothing if there is no such executable.
std::optional<std::filesystem::path> find_program(const std::string& name,
                                                  const std::filesystem::path& folder = {});

}  // namespace oxirig
