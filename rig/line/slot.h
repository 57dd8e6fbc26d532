// One slot of a Line, which follows its run and keeps its state. Only this folder includes it.
#pragma once

#include <thread>

#include "rig/line/line.h"
#include "rig/line/rules/line_rules.h"

namespace oxirig {

/// The line's mutex guards it. The observer's functions take that themselves, and the others need it held.
class Line::Slot : public RunObserver {
 public:
  Slot(Line& line, const SlotJob& job);

  const SlotWiring& wiring() const { return job_.wiring; }
  const Job& job() const { return *job_.job; }
  /// Slots that share an instrument start together, as a round.
  bool in_rounds() const { return wiring().shares_analyzer || wiring().shares_stimulus; }
  Phase phase() const { return state_.phase; }
  bool holds(const std::string& serial) const;
  bool wants_light() const { return phase() == Phase::running && !person_->abort.requested(); }
  SlotState state() const;
  Readiness readiness() const;
  /// Of the board that may still be in it, whether that is shown or not.
  const std::string& last_serial() const { return last_serial_; }
  /// What all of its runs have in common.
  Record heading() const;

  /// Takes a board, or throws LineConflict where a known good one must come first.
  void load(const Record& heading, uint64_t board_number);
  void clear();
  /// Its board has gone to another slot.
  void forget();
  void set_in_service(bool in_service);
  /// True if it had a board to stop.
  bool abort();

  BenchRequest bench_request() const;
  void start(Bench bench);
  void show(const Record& record);
  /// Without the mutex.
  void join();

 private:
  void step_started(const Step& step, int attempt) override;
  void step_progressed(const StepRecord& step) override;
  void step_finished(const StepRecord& step) override;

  void work(Bench& bench);
  void read_history(Sql& database);
  void recall_last_board(Sql& database);
  std::string service_key() const;
  void set_step(const std::string& name, std::string_view state);
  void tell(LineEvent event);

  Line& line_;
  const SlotJob& job_;
  SlotState state_;
  Record heading_;
  KnownGoodCheck check_;
  std::string streak_;
  std::string last_serial_;
  bool in_service_ = true;
  std::unique_ptr<PromptedOperator> person_;
  std::jthread thread_;
};

}  // namespace oxirig
