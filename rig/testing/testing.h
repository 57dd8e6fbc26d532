// What tests share: scratch folders, the outside data, and running programs.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace oxirig::test {

/// A new folder that is removed with this object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return (path_ / name).string(); }
  /// Returns the new file's path.
  std::string write(const std::string& name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

std::string slurp(const std::filesystem::path& path);
std::filesystem::path source_folder();
/// The built program; a test that runs it depends on the target `oxirig`.
std::string program();
/// A file under ../shared/data. Call OXIRIG_NEEDS_SHARED_DATA() first.
std::string shared_data(const std::string& name);
bool has_shared_data();

/// The message of the InputError that `action` throws, or a text that says none was thrown.
std::string input_error(const std::function<void()>& action);

/// Waits until `done` holds, and says whether it did. The timeout is only there so that a hang ends.
bool poll_until(const std::function<bool()>& done, double timeout_s = 120);

struct Finished {
  int exit_code = -1;  ///< 128 plus the signal, for a process that one ended
  std::string out;
  std::string err;
};

/// A child process, which is killed with this object. It runs in a scratch folder that is also its home.
class Child {
 public:
  /// `environment` holds NAME=value entries to add.
  explicit Child(const std::vector<std::string>& command, const std::string& input = "",
                 const std::vector<std::string>& environment = {});
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  int pid() const { return pid_; }
  void signal(int number) const;
  /// Waits until its output or its error stream holds `text`; false if it ends or takes too long.
  bool wait_for_text(const std::string& text, double timeout_s = 120);
  std::string out() const { return slurp(folder_ / ".out"); }
  std::string err() const { return slurp(folder_ / ".err"); }
  /// Kills it if it takes longer than the timeout, which is only there so that a hang ends.
  Finished wait(double timeout_s = 600);

 private:
  bool ended();

  Scratch folder_;
  int pid_ = 0;
  std::optional<int> exit_code_;
};

/// Runs the built program to its end.
Finished oxirig(std::vector<std::string> arguments, const std::string& input = "");

}  // namespace oxirig::test

/// Skips a test where ../shared/data is missing; ./dev test lists what was skipped.
#define OXIRIG_NEEDS_SHARED_DATA()                                                                        \
  if (!::oxirig::test::has_shared_data()) {                                                               \
    GTEST_SKIP() << "../shared/data is missing; it holds the captures and recordings with known answers"; \
  }
