#include "drivers/commands/process.h"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "drivers/commands/descriptor.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr double kProcessPollS = 0.02;
/// From SIGTERM to SIGKILL: enough for a programmer to let go of its USB device.
constexpr double kGraceS = 0.5;

/// Holds the first and the last half of a limit: a compiler's first error, and a programmer's last.
class BoundedOutput {
 public:
  explicit BoundedOutput(size_t max_bytes) : half_(max_bytes / 2) {}

  /// False at the end of the stream.
  bool read_from(int descriptor) {
    if (!read_some(descriptor, text_)) return false;
    if (text_.size() > 2 * half_) {
      dropped_ += text_.size() - 2 * half_;
      text_.erase(half_, text_.size() - 2 * half_);
    }
    return true;
  }

  std::string text() const {
    if (dropped_ == 0) return text_;
    return std::string(text_).insert(half_, fmt::format("\n[{} bytes left out]\n", dropped_));
  }

 private:
  size_t half_;
  size_t dropped_ = 0;
  std::string text_;
};

}  // namespace

std::string last_lines(std::string_view output, size_t count) {
  constexpr size_t kLongestLine = 300;
  std::string text(output);
  std::ranges::replace(text, '\r', '\n');  // progress bars
  std::vector<std::string> lines;
  for (const std::string_view line : split(text, '\n')) {
    if (!trim(line).empty()) lines.push_back(printable(trim(line).substr(0, kLongestLine)));
  }
  lines.erase(lines.begin(), lines.end() - static_cast<ptrdiff_t>(std::min(count, lines.size())));
  return join(lines, " | ");
}

std::string ProcessResult::describe(size_t lines) const {
  const std::string ending =
      timed_out_s ? fmt::format("did not finish within {:g} s", *timed_out_s) : status.describe();
  const std::string said = last_lines(output, lines);
  return said.empty() ? ending + " and printed nothing" : ending + " and printed: " + said;
}

ProcessResult run_process(const Program& program, const ProcessLimits& limits) {
  const auto began = std::chrono::steady_clock::now();
  const auto overdue = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count() > limits.timeout_s;
  };
  const auto aborted = [&] { return limits.abort != nullptr && limits.abort->requested(); };
  Pipe pipe = make_pipe();
  const ChildProcess child(program, {.output = pipe.writing.get(), .errors = pipe.writing.get()});
  pipe.writing.close();

  BoundedOutput output(limits.max_output_bytes);
  std::optional<ExitStatus> status;
  bool open = true;
  while (!status && !overdue() && !aborted()) {
    if (open && wait_readable(pipe.reading.get(), kProcessPollS)) open = output.read_from(pipe.reading.get());
    status = child.wait(open ? 0 : kProcessPollS);
  }
  ProcessResult result;
  if (!status) {
    result.timed_out_s = limits.timeout_s;
    child.signal(SIGTERM);
    status = child.wait(kGraceS);
  }
  child.signal(SIGKILL);
  // A pipe holds 64 KiB, or 1 MiB if enlarged; a daemon that has left the group could write for ever.
  for (int reads = 0; open && reads < 16 && wait_readable(pipe.reading.get(), 0); ++reads)
    open = output.read_from(pipe.reading.get());
  if (result.timed_out_s && aborted()) throw Aborted();
  result.status = status.value_or(ExitStatus{.signal = SIGKILL});
  result.output = output.text();
  return result;
}

}  // namespace oxirig
