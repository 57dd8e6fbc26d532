// The person at a terminal: progress, prompts and the verdict.
#pragma once

#include "rig/cli/shell/command.h"
#include "rig/sequencer/run.h"

namespace oxirig {

/// Keeps one line up to date on the error stream, if that is a terminal.
class TerminalProgress : public RunObserver {
 public:
  explicit TerminalProgress(size_t steps);
  TerminalProgress(const TerminalProgress&) = delete;
  TerminalProgress& operator=(const TerminalProgress&) = delete;
  ~TerminalProgress() override { show(""); }

  void step_started(const Step& step, int attempt) override;
  void step_progressed(const StepRecord& step) override;
  void step_finished(const StepRecord& step) override;

 private:
  void show(const std::string& line) const;

  bool is_terminal_;
  size_t steps_;
  size_t begun_ = 0;
  std::string heading_;
};

/// Asks on the error stream, and waits for Enter on the standard input.
class TerminalOperator : public Operator {
 public:
  explicit TerminalOperator(const AbortFlag& abort) : abort_(abort) {}
  void ask(const std::string& instruction) override;
  std::optional<double> answer(const std::string& question, bool yes_or_no) override;

 private:
  /// Nothing at the end of the input.
  std::optional<std::string> typed_after(const std::string& prompt) const;

  const AbortFlag& abort_;
};

/// Prints the record as --json and --verbose ask, and where its files are unless `folder` is empty.
/// Returns the exit code.
int show_result(const Record& record, const std::filesystem::path& folder, const Arguments& arguments);

}  // namespace oxirig
