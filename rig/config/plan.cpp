#include "rig/config/plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "rig/base/text.h"
#include "rig/config/outside_steps.h"
#include "rig/config/serial_pattern.h"
#include "rig/config/step_limits.h"
#include "rig/config/step_needs.h"
#include "rig/config/sweep.h"

namespace oxirig {
namespace {

constexpr size_t kMaxSteps = 10'000;
constexpr double kMaxStepS = 86'400;
/// What a step may take beyond its settling, its ramp, its duration and the board's averaging, unless it says
/// otherwise.
constexpr double kUsualPatienceS = 12;

const Setting& check_plan_keys(const Setting& root) {
  return root.only({"name", "description", "board", "on_failure", "serial_pattern", "limits", "defaults",
                    "step", "calibration", "revision", "identity"});
}

std::vector<std::string> default_keys() { return {"stimulus", "settle", "duration", "timeout", "retries"}; }

std::vector<std::string> step_keys() {
  std::vector<std::string> keys = default_keys();
  keys.insert(keys.end(),
              {"name", "description", "sweep", "command", "power_cycle", "limits", "common_limits",
               "calibration", "optional", "if_unanswered", "curve", "damage_memory", "ask", "expect", "run"});
  return keys;
}

/// `over`, with whatever it leaves out taken from `under`. A stimulus gives SpO2 or R, so one hides the
/// other.
Setting with_defaults(const Setting& over, const Setting& under) {
  const bool hides = over.has("spo2") || over.has("ratio") || over.has("recording");
  return over.laid_over(hides ? under.without({"spo2", "ratio"}) : under, false);
}

class StepReader {
 public:
  StepReader(const Plan& plan, const Board& board, const Catalogue& catalogue,
             const RecordingLoader& load_recording)
      : plan_(plan),
        board_(board),
        catalogue_(catalogue),
        load_recording_(load_recording),
        defaults_(plan.document.root.table("defaults").only(default_keys())) {}

  /// One [[step]], which a sweep makes into several.
  std::vector<Step> read(const Setting& written) const {
    const Setting table = with_defaults(written.only(step_keys()), defaults_);
    Step common{.name = std::string(trim(table["name"].text())),
                .place = table.place(),
                .power_cycle = table.flag_or("power_cycle", false),
                .settle_s = table.quantity_or("settle", "s", 0, 0, kMaxStepS),
                .duration_s = table.quantity_or("duration", "s", 0, 0, kMaxStepS),
                .retries = static_cast<int>(table.integer_or("retries", 0, 0, 10)),
                .limits = kept_common_limits(table, plan_.limits),
                .table = table};
    if (common.name.empty()) table["name"].refuse("this is empty. Give the step a name.");
    read_step_needs(board_, common);
    if (read_outside_step(board_, common)) {
      if (!written.has("stimulus")) common.table = table.without({"stimulus"});
    } else {
      parse_limits(table.table("limits"), catalogue_, board_, common.limits);
      common.sweep_limits = take_sweep_limits(table, catalogue_, common.limits);
    }
    const auto has_bounds = [](const auto& entry) {
      return entry.second.min || entry.second.max || entry.second.tolerance;
    };
    if (std::none_of(common.limits.begin(), common.limits.end(), has_bounds)) {
      table.refuse(
          fmt::format("'{}' has no limits, so no board could fail it. Add some.", printable(common.name)));
    }
    const Setting stimulus = with_defaults(table.table("stimulus"), defaults_.table("stimulus"));
    const auto recording = stimulus.has("recording") ? load_recording_(stimulus["recording"]) : nullptr;

    const std::vector<SweptValues> points = spread_sweep(table.table("sweep"), kMaxSteps);
    std::vector<Step> steps;
    for (const SweptValues& point : points) {
      Step& step = steps.emplace_back(common);
      if (!point.values.empty()) {
        step.name += "-" + point.label;
        step.sweep = {.step = common.name, .index = steps.size() - 1, .count = points.size()};
      }
      fill_point(step, stimulus, point);
      step.stimulus.recording = recording;
      set_timeout(step);
    }
    return steps;
  }

 private:
  /// A swept key sets the commands' parameter of that name, or else the stimulus's.
  void fill_point(Step& step, Setting stimulus, const SweptValues& point) const {
    std::set<std::string> parameters;
    for (const Setting& call : step.lacking.empty() ? step.table.list("command") : std::vector<Setting>()) {
      const BoardCommand& command = find_command(call.is_table() ? call["name"] : call);
      std::vector<std::string> keys = command.parameters();
      CommandCall& made = step.commands.emplace_back(CommandCall{command.name});
      for (const std::string& key : keys) {
        const auto swept = std::find_if(point.values.begin(), point.values.end(),
                                        [&](const Setting& value) { return same_letters(value.key(), key); });
        made.values[key] = in_base_unit(swept != point.values.end() ? *swept : call[key]);
        parameters.insert(key);
      }
      std::ranges::copy(read_command_texts(call, command, made), std::back_inserter(keys));
      keys.emplace_back("name");
      if (call.is_table()) call.only(keys);
    }
    for (const Setting& value : point.values) {
      step.sweep->values[lower(value.key())] = in_base_unit(value);
      if (!parameters.contains(lower(value.key())) && (step.lacking.empty() || !step.table.has("command")))
        stimulus = stimulus.with(value.key(), value);
    }
    step.stimulus = is_outside(step) && !step.table.has("stimulus") ? Finger{.present = false}
                                                                    : parse_finger(stimulus, board_.curve);
  }

  const BoardCommand& find_command(const Setting& name) const {
    if (board_.commands.empty())
      name.refuse(fmt::format("board '{}' has no commands. Add [commands] to its file.", board_.name));
    return board_.commands.at(name.choice(names_of(board_.commands)));
  }

  void set_timeout(Step& step) const {
    const std::optional<Ramp>& ramp = step.stimulus.ramp;
    const double least_s = std::max(step.settle_s + step.duration_s, ramp ? ramp->after_s + ramp->over_s : 0);
    const double reading_s = time_to_read_s(board_.averaging, step.stimulus.after(least_s));
    step.timeout_s =
        step.table.quantity_or("timeout", "s", least_s + reading_s + kUsualPatienceS, 0.01, 3 * kMaxStepS);
    if (step.timeout_s < least_s) {
      step.table["timeout"].refuse(
          fmt::format("step '{}' needs {:g} s for its settling, duration and ramp. Allow at least that.",
                      printable(step.name), least_s));
    }
  }

  const Plan& plan_;
  const Board& board_;
  const Catalogue& catalogue_;
  const RecordingLoader& load_recording_;
  Setting defaults_;
};

}  // namespace

double time_to_read_s(const Averaging& averaging, const Finger& finger) {
  const double beats = averaging.lock_beats + std::max(averaging.spo2_beats, averaging.pulse_rate_beats) + 5;
  return averaging.delay_s + 3 * averaging.max_gap_s + beats * beat_s(finger);
}

Limits parse_common_limits(const Document& document, const Board& board, const Catalogue& catalogue) {
  Limits limits;
  parse_limits(check_plan_keys(document.root).table("limits"), catalogue, board, limits);
  refuse_common_sweep_limits(document.root.table("limits"), catalogue);
  return limits;
}

Plan parse_plan(const Document& document, const Board& board, const Catalogue& catalogue,
                const RecordingLoader& load_recording) {
  const Setting& root = document.root;
  Plan plan{.limits = parse_common_limits(document, board, catalogue), .document = document};
  plan.name = own_name(document);
  plan.description = root.text_or("description", "");
  // A variant has a revision of its own, or none.
  if (const auto revision = root.find("revision"); revision && revision->generation() == 0)
    plan.revision = revision->is_text() ? std::string(trim(revision->text()))
                                        : std::to_string(revision->integer(0, INT32_MAX));
  plan.identity = parse_identity(root.table("identity"), board);
  plan.stop_at_first_failure =
      !root.has("on_failure") || root["on_failure"].choice({"stop", "continue"}) == "stop";
  plan.serial_pattern = root.text_or("serial_pattern", "");
  if (!matches_whole(plan.serial_pattern, "").has_value()) {
    root["serial_pattern"].refuse("this is not a usable regular expression. Write one such as 'OX-\\d{6}'.");
  }

  const StepReader reader(plan, board, catalogue, load_recording);
  std::set<std::string> names;
  for (const Setting& table : root.list("step")) {
    for (Step& step : reader.read(table)) {
      if (!names.insert(step.name).second)
        table.refuse(fmt::format("there are two steps named '{}'. Rename one.", printable(step.name)));
      plan.steps.push_back(std::move(step));
    }
    if (plan.steps.size() > kMaxSteps)
      table.refuse(fmt::format("a plan has at most {} steps. Split it.", kMaxSteps));
  }
  if (plan.steps.empty()) root.refuse("this plan has no steps, so it would test nothing. Add a [[step]].");
  return plan;
}

}  // namespace oxirig
