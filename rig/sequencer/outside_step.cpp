#include "rig/sequencer/outside_step.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "drivers/commands/board_program.h"
#include "rig/base/text.h"
#include "rig/config/outside_steps.h"
#include "rig/sequencer/board_identity.h"

namespace oxirig {
namespace {

/// Each value as it was printed, by name in lower case. One that has no name stands under "".
using PrintedValues = std::multimap<std::string, std::string>;

void add_json_values(std::string_view text, PrintedValues& values) {
  constexpr int kDeepest = 8;
  const auto shallow = [](int depth, nlohmann::json::parse_event_t, nlohmann::json&) {
    return depth < kDeepest;
  };
  const nlohmann::json json = nlohmann::json::parse(text, shallow, false);
  if (!json.is_object()) return;
  for (const auto& item : json.items()) {
    if (item.value().is_string() || item.value().is_number())
      values.emplace(lower(item.key()),
                     item.value().is_string() ? item.value().get<std::string>() : item.value().dump());
  }
}

PrintedValues printed_values(std::string_view output) {
  PrintedValues values;
  add_json_values(output, values);
  if (!values.empty()) return values;
  for (const std::string_view whole : split(output, '\n')) {
    const std::string_view line = trim(whole);
    const size_t mark = line.find_first_of("=:");
    if (line.starts_with('{')) {
      add_json_values(line, values);
    } else if (mark != std::string_view::npos) {
      values.emplace(lower(trim(line.substr(0, mark))), trim(line.substr(mark + 1)));
    }
  }
  if (values.empty()) values.emplace("", trim(output));
  return values;
}

std::optional<double> in_unit(const std::string& text, const std::string& unit) {
  if (const auto bare = parse_number(text)) return bare;
  try {
    return convert(parse_quantity(text), unit);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::map<std::string, double> run_program(const Step& step, const Record& record, const AbortFlag* abort) {
  const BoardProgram program(*step.program, {});
  const ProcessResult ended = program.run(record, {}, {.timeout_s = step.timeout_s, .abort = abort});
  const bool judges_exit = step.limits.contains(kExitCode);
  if (!ended.succeeded() && (!judges_exit || ended.timed_out_s || ended.status.signal != 0))
    throw RigError(fmt::format("'{}' {}", program.name(), ended.describe()));
  const PrintedValues printed = printed_values(ended.output);
  const bool wants_one = step.limits.size() == (judges_exit ? 2 : 1);
  std::map<std::string, double> values = {{kExitCode, ended.status.code}};
  for (const auto& [name, info] : outside_catalogue(step)) {
    if (name == kExitCode || !step.limits.contains(name)) continue;
    const std::string key = wants_one && printed.contains("") ? "" : name;
    const auto value = printed.count(key) == 1 ? in_unit(printed.find(key)->second, info.unit) : std::nullopt;
    if (!value) {
      throw RigError(fmt::format(
          "'{0}' did not print one number for {1}. Have it print a line such as {1}=1.5. It printed: {2}",
          program.name(), name, last_lines(ended.output, 4)));
    }
    values[name] = *value;
  }
  return values;
}

std::map<std::string, double> ask_operator(const Step& step, const Record& record, Operator* person) {
  const auto given = person != nullptr
                         ? person->answer(with_labels(step.question, record), takes_yes_or_no(step))
                         : std::nullopt;
  if (!given)
    throw RigError(fmt::format(
        "Nobody is there to answer step '{}'. Run it from a terminal or the operator's page.", step.name));
  return {{step.limits.begin()->first, *given}};
}

}  // namespace

void check_outside_step(const Step& step) {
  if (!step.program) return;
  if (const BoardProgram program(*step.program, {}); !program.is_installed())
    step.program->refuse(fmt::format(
        "the program '{}' is missing or not executable. Install it, or give its path from this file.",
        program.name()));
}

void judge_outside_step(const Step& step, const Record& record, const RunOptions& options,
                        StepRecord& result) {
  const auto values =
      step.program ? run_program(step, record, options.abort) : ask_operator(step, record, options.person);
  Catalogue units = outside_catalogue(step);
  for (const auto& [name, limit] : step.limits) {
    const double value = values.at(name);
    const Bounds bounds = resolve_limit(limit, std::nullopt, 0).value_or(Bounds{});
    const auto within = [&](std::optional<double> low, std::optional<double> high) {
      return value >= low.value_or(value) && value <= high.value_or(value);
    };
    const bool holds = within(bounds.low, bounds.high);
    Measurement made{.name = name,
                     .value = value,
                     .unit = units[name].unit,
                     .low = bounds.low,
                     .high = bounds.high,
                     .marginal_low = bounds.marginal_low,
                     .marginal_high = bounds.marginal_high,
                     .outcome = holds ? Outcome::pass : Outcome::fail,
                     .marginal = holds && !within(bounds.marginal_low, bounds.marginal_high)};
    if (limit.drift) made.drift = limit.drift->of(value);
    if (!step.program)
      made.note = with_labels(step.question, record) + (!takes_yes_or_no(step) ? ""
                                                        : value == 1           ? " Yes"
                                                                               : " No");
    result.outcome = worst(result.outcome, made.outcome);
    result.measurements.push_back(std::move(made));
  }
}

}  // namespace oxirig
