// What a line is doing, as plain values that the page, the API and the terminal all show.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "rig/record/record.h"

namespace oxirig {

/// A finished run, in the operator's terms.
struct Verdict {
  Outcome outcome = Outcome::error;
  bool marginal = false;
  bool rig_at_fault = false;  ///< an error, or a known good board that failed
  std::string word;
  std::string action;  ///< what to do next
  std::string diagnosis;
  std::vector<std::string> failures;  ///< the first few measurements that broke their limits
  bool dry_run = false;               ///< a pass that wrote and proved nothing
  bool engineering = false;  ///< the plan is not approved, so the board is neither sent on nor rejected
  bool certificate = false;  ///< the run has one
};
Verdict verdict_of(const Record& record);

struct StepState {
  std::string name;
  std::string state;  ///< "pending", "running" or an outcome
};

/// What a slot needs before it can test an ordinary board.
enum class Readiness { ready, check_due, check_failed, out_of_service };

enum class Phase { idle, waiting, running, done };

struct SlotState {
  std::string name;
  Phase phase = Phase::idle;
  bool free = true;  ///< it can take a board now
  std::string run_id;
  std::string serial;
  bool known_good = false;
  size_t earlier_tests = 0;
  std::optional<Outcome> earlier_outcome;
  std::vector<StepState> steps;
  std::vector<Series> pleth;  ///< the latest seconds of "red" and "ir"
  std::optional<Verdict> verdict;
  std::vector<std::string> warnings;
  Readiness readiness = Readiness::ready;
};

/// "RETEST: test 2, after fail", "KNOWN GOOD BOARD", or empty.
std::string board_note(const SlotState& slot);

enum class PromptKind { confirm, yes_or_no, number };

struct Prompt {
  uint64_t id = 0;
  std::string slot;  ///< empty where it is for the whole station
  std::string text;
  PromptKind kind = PromptKind::confirm;
};

struct FieldState {
  std::string name;
  std::string label;
  std::string value;
  bool required = false;
};

struct DeliveryState {
  size_t waiting = 0;
  std::string problem;  ///< empty while all is well
};

struct LineState {
  std::string station;
  std::string plan;
  bool simulated = false;
  std::string lot;
  std::string operator_name;
  std::optional<size_t> next_slot;  ///< where a board goes unless another slot is named
  std::vector<SlotState> slots;
  std::vector<Prompt> prompts;
  size_t passed = 0;  ///< since the program started
  size_t failed = 0;
  size_t errors = 0;
  uint64_t last_event = 0;
  std::string plan_revision;
  std::string plan_sha256;
  std::string engineering;  ///< why the plan's runs count in no yield; empty where they count
  bool badges = false;      ///< operators sign in with one
  std::vector<FieldState> fields;
  std::optional<DeliveryState> after_run;

  bool any_slot(Phase phase) const;
};

}  // namespace oxirig
