// What every report says about a record, in the same words.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "rig/record/record.h"

namespace oxirig {

/// Names and values, in order.
using Facts = std::vector<std::pair<std::string, std::string>>;

/// "PASS", "PASS (marginal)", "FAIL", "ERROR" or "ABORTED".
std::string verdict_word(const Record& record);
/// What the verdict means for the board, as a sentence.
std::string verdict_meaning(const Record& record);
/// "RETEST" and "ENGINEERING RUN", as they apply, to stand beside the verdict.
std::string run_marks(const Record& record);
/// Empty for a run on a real board.
std::string simulation_notice(const Record& record);

/// Serial number, plan, station, times, firmware and so on, without those that are empty.
Facts run_facts(const Record& record);
/// The step's name, with its attempt where it had several.
std::string step_title(const StepRecord& step);
/// "SpO2 90 %, R 0.8, pulse rate 120 bpm".
std::string stimulus_phrase(const StepRecord& step);
/// "reported_spo2  84.0 %  (88 to 92)", then when it broke its limit, and its note.
std::string measurement_phrase(const Measurement& measurement);
/// "1 step", "3 steps".
std::string count_of(size_t count, const std::string& thing);

/// Measurements that share a reason for having no verdict or no value.
struct ReasonGroup {
  std::string reason;
  std::vector<std::string> names;
};
/// Adds `name` under `reason`, once, keeping the order of first appearance.
void add_to_group(std::vector<ReasonGroup>& groups, const std::string& reason, const std::string& name);

}  // namespace oxirig
