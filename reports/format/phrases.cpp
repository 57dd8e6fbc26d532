#include "reports/format/phrases.h"

#include <fmt/core.h>

#include <algorithm>

#include "reports/format/numbers.h"
#include "rig/base/text.h"
#include "rig/record/labels.h"

namespace oxirig {
namespace {

std::string stimulus_part(std::string name, double value) {
  std::string unit = name == "spo2" ? "%" : "";
  for (const auto& [ending, meaning] :
       {std::pair<std::string_view, const char*>{"_pct", "%"}, {"_bpm", "bpm"}, {"_hz", "Hz"}, {"_s", "s"}}) {
    if (!unit.empty() || !name.ends_with(ending)) continue;
    name.resize(name.size() - ending.size());
    unit = meaning;
  }
  std::replace(name.begin(), name.end(), '_', ' ');
  if (name == "spo2") name = "SpO2";
  if (name == "ratio") name = "R";
  return name + " " + with_unit(format_number(value, 4), unit);
}

std::string retest_words(const Record& record) {
  if (!record.retest.value_or(false)) return "";
  return record.retest_reason.empty() ? "yes" : "yes: " + record.retest_reason;
}

}  // namespace

std::string verdict_word(const Record& record) {
  switch (record.outcome) {
    case Outcome::pass:
      return record.marginal ? "PASS (marginal)" : "PASS";
    case Outcome::fail:
      return "FAIL";
    case Outcome::aborted:
      return "ABORTED";
    default:
      return "ERROR";
  }
}

std::string verdict_meaning(const Record& record) {
  switch (record.outcome) {
    case Outcome::pass:
      return record.marginal ? "Every hard limit held, but a value was marginal or a step needed another try."
                             : "Every check that applied held.";
    case Outcome::fail:
      return "The board is at fault.";
    case Outcome::aborted:
      return "The run was stopped, so the board has no verdict.";
    default:
      return has_cause(record, kWrongBoard) ? "This is not the board that was named, so it has no verdict."
                                            : "The rig is at fault, so the board has no verdict.";
  }
}

std::string run_marks(const Record& record) {
  std::vector<std::string> marks;
  if (!record.engineering.empty()) marks.emplace_back("ENGINEERING RUN");
  if (record.retest.value_or(false)) marks.emplace_back("RETEST");
  return join(marks);
}

std::string simulation_notice(const Record& record) {
  if (!record.simulated) return "";
  std::vector<std::string> details;
  if (record.seed) details.push_back(fmt::format("seed {}", *record.seed));
  if (!record.fault.empty()) details.push_back("injected fault " + record.fault);
  return "SIMULATED: no real board was tested" + (details.empty() ? "" : " (" + join(details) + ")");
}

Facts run_facts(const Record& record) {
  Facts facts = {
      {"Serial number", record.serial},
      {"Lot", record.lot},
      {"Board", record.board},
      {"Retest", retest_words(record)},
      {"Plan", record.plan},
      {"Plan revision", record.plan_revision},
      {"Plan SHA-256", record.plan_sha256},
      {"Plan approved",
       record.approval ? fmt::format("by {} on {}", record.approval->by, record.approval->date) : ""},
      {"Engineering run", record.engineering},
      {"Capture", record.capture},
      {"Station", record.station},
      {"Slot", record.slot},
      {"Operator", record.operator_name},
      {"Started (UTC)", record.started_utc},
      {"Finished (UTC)", record.finished_utc},
      {"Board time", format_fixed(record.board_seconds, 1) + " s"},
      {"Firmware version", record.firmware.version},
      {"Firmware file", record.firmware.file},
      {"Firmware SHA-256", record.firmware.sha256},
      {"Program version", record.program_version},
      {"Run id", record.id},
      {"Station key", record.signature ? record.signature->key : ""}};
  facts.insert(facts.begin() + 2, record.fields.begin(), record.fields.end());
  std::erase_if(facts, [](const auto& fact) { return fact.second.empty(); });
  return facts;
}

std::string step_title(const StepRecord& step) {
  return step.retried || step.attempt > 1 ? fmt::format("{} (attempt {})", step.name, step.attempt)
                                          : step.name;
}

std::string stimulus_phrase(const StepRecord& step) {
  const std::vector<std::string> leading = {"spo2", "ratio", "pulse_rate_bpm", "perfusion_pct"};
  std::vector<std::string> parts;
  for (const std::string& name : leading) {
    if (step.stimulus.contains(name)) parts.push_back(stimulus_part(name, step.stimulus.at(name)));
  }
  for (const auto& [name, value] : step.stimulus) {
    if (std::count(leading.begin(), leading.end(), name) == 0) parts.push_back(stimulus_part(name, value));
  }
  return join(parts);
}

std::string measurement_phrase(const Measurement& measurement) {
  const ShownMeasurement shown = show_measurement(measurement);
  std::string text = measurement.name + "  " + shown.value;
  if (measurement.marginal && (measurement.marginal_low || measurement.marginal_high)) {
    text += fmt::format("  (marginal; wanted {})",
                        format_limits(measurement.marginal_low, measurement.marginal_high));
  } else if (!shown.limits.empty()) {
    text += "  (" + shown.limits + ")";
  }
  if (measurement.at_s) text += fmt::format("  first at {} s", format_fixed(*measurement.at_s, 3));
  return measurement.note.empty() ? text : text + "  " + measurement.note;
}

std::string count_of(size_t count, const std::string& thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

void add_to_group(std::vector<ReasonGroup>& groups, const std::string& reason, const std::string& name) {
  auto group = std::find_if(groups.begin(), groups.end(), [&](const auto& g) { return g.reason == reason; });
  if (group == groups.end()) group = groups.insert(group, {reason, {}});
  if (std::count(group->names.begin(), group->names.end(), name) == 0) group->names.push_back(name);
}

}  // namespace oxirig
