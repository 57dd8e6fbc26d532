#include "rig/cli/judging/terminal.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "reports/console/console.h"
#include "reports/json/record_json.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

bool is_capable_terminal(int descriptor) {
  const char* kind = std::getenv("TERM");
  return isatty(descriptor) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

}  // namespace

TerminalProgress::TerminalProgress(size_t steps)
    : is_terminal_(is_capable_terminal(STDERR_FILENO)), steps_(steps) {}

void TerminalProgress::show(const std::string& line) const {
  if (!is_terminal_) return;
  winsize size{};
  const size_t width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
  std::cerr << "\r\x1B[K" + line.substr(0, width - 1) << std::flush;
}

void TerminalProgress::step_started(const Step& step, int attempt) {
  begun_ += attempt == 1 ? 1 : 0;
  heading_ = fmt::format("[{}/{}] {}{}", begun_, std::max(steps_, begun_), printable(step.name),
                         attempt > 1 ? fmt::format(", try {}", attempt) : "");
  show(heading_);
}

void TerminalProgress::step_progressed(const StepRecord& step) {
  const auto count = [&](auto test) {
    return std::count_if(step.measurements.begin(), step.measurements.end(), test);
  };
  const auto limited =
      count([](const Measurement& m) { return m.has_limit() && m.outcome != Outcome::skipped; });
  const auto held = count([](const Measurement& m) { return m.has_limit() && m.outcome == Outcome::pass; });
  show(fmt::format("{}  {:.1f} s  {} of {} limits hold", heading_, step.seconds, held, limited));
}

void TerminalProgress::step_finished(const StepRecord& /*step*/) { show(""); }

std::optional<std::string> TerminalOperator::typed_after(const std::string& prompt) const {
  constexpr size_t kLongestAnswer = 100;
  std::cerr << (is_capable_terminal(STDERR_FILENO) ? "\r\x1B[K" : "") << prompt << std::endl;
  std::string line;
  for (char key = 0; key != '\n';) {
    abort_.throw_if_requested();
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
    if (poll(&input, 1, 50) <= 0) continue;
    if (read(STDIN_FILENO, &key, 1) != 1) return std::nullopt;
    if (line.size() < kLongestAnswer) line += key;
  }
  return line;
}

void TerminalOperator::ask(const std::string& instruction) {
  if (!typed_after(instruction + " Then press Enter."))
    throw RigError("This stimulus needs a person, and the standard input is closed. Run it from a terminal.");
}

std::optional<double> TerminalOperator::answer(const std::string& question, bool yes_or_no) {
  while (const auto typed = typed_after(
             question + (yes_or_no ? " Type y or n, then Enter." : " Type the number, then Enter."))) {
    if (const auto given = parse_answer(*typed, yes_or_no)) return given;
  }
  return std::nullopt;
}

int show_result(const Record& record, const std::filesystem::path& folder, const Arguments& arguments) {
  const bool colour = is_capable_terminal(STDOUT_FILENO) && std::getenv("NO_COLOR") == nullptr;
  std::cout << (arguments.json() ? record_to_json(record)
                                 : console_report(record, {colour, arguments.has("--verbose")}))
            << std::flush;
  if (!folder.empty())
    (arguments.json() ? std::cerr : std::cout) << "Reports are in " << folder.string() << std::endl;
  return exit_code(record.outcome);
}

}  // namespace oxirig
