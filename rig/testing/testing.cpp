#include "rig/testing/testing.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include "rig/base/c_strings.h"
#include "rig/base/errors.h"
#include "rig/base/files.h"
#include "rig/base/identity.h"

namespace oxirig::test {
namespace {

namespace fs = std::filesystem;

}  // namespace

bool poll_until(const std::function<bool()>& done, double timeout_s) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(timeout_s);
  while (!done()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

Scratch::Scratch()
    : path_(make_new_folder(fs::temp_directory_path(), "oxirig-test-" + random_id().substr(0, 10))) {}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view content) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << content;
  return *this / name;
}

std::string slurp(const fs::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

fs::path source_folder() { return OXIRIG_SOURCE_DIR; }

std::string program() {
  return (fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "bin" / "oxirig").string();
}

std::string shared_data(const std::string& name) {
  return (source_folder().parent_path() / "shared" / "data" / name).string();
}

bool has_shared_data() { return fs::is_directory(shared_data("")); }

std::string input_error(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(nothing was refused)";
}

Child::Child(const std::vector<std::string>& command, const std::string& input,
             const std::vector<std::string>& environment) {
  std::vector<std::string> arguments = command;
  std::vector<std::string> variables = environment;
  variables.push_back("HOME=" + folder_.path().string());
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view entry = *variable;
    const std::string_view name = entry.substr(0, entry.find('=') + 1);
    const auto replaces = [&](const std::string& other) { return other.starts_with(name); };
    if (!name.starts_with("XDG_") && std::none_of(variables.begin(), variables.end(), replaces))
      variables.emplace_back(entry);
  }
  folder_.write(".in", input);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder_.path().c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, ".in", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, ".out", O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, ".err", O_WRONLY | O_CREAT, 0600);
  const int error = posix_spawnp(&pid_, arguments.at(0).c_str(), &actions, nullptr,
                                 pointers_to(arguments).data(), pointers_to(variables).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + command[0]);
}

Child::~Child() { wait(0); }

void Child::signal(int number) const {
  if (!exit_code_) kill(pid_, number);
}

bool Child::ended() {
  int status = 0;
  if (!exit_code_ && waitpid(pid_, &status, WNOHANG) == pid_) {
    exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return exit_code_.has_value();
}

bool Child::wait_for_text(const std::string& text, double timeout_s) {
  const auto seen = [&] { return (out() + err()).find(text) != std::string::npos; };
  poll_until([&] { return seen() || ended(); }, timeout_s);
  return seen();
}

Finished Child::wait(double timeout_s) {
  if (!poll_until([&] { return ended(); }, timeout_s)) {
    signal(SIGKILL);
    poll_until([&] { return ended(); }, 60);
  }
  return {exit_code_.value_or(-1), out(), err()};
}

Finished oxirig(std::vector<std::string> arguments, const std::string& input) {
  arguments.insert(arguments.begin(), program());
  return Child(arguments, input).wait();
}

}  // namespace oxirig::test
