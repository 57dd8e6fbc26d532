#include "rig/config/digests.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/identity.h"
#include "rig/base/text.h"
#include "rig/config/outside_steps.h"

namespace oxirig {
namespace {

/// Approvals hold these hashes, so they must never change: what is added later is written only where a plan
/// uses it.
class Canon {
 public:
  void word(std::string_view name, std::string_view value) {
    if (!value.empty()) text_ += fmt::format("{}={}:{}\n", name, value.size(), value);
  }
  /// Twelve digits hide what a change of unit does to the last bits.
  void number(std::string_view name, std::optional<double> value) {
    if (value) word(name, fmt::format("{:.12g}", *value + 0.0));
  }
  void flag(std::string_view name, bool value) { word(name, value ? "yes" : ""); }
  void words(std::string_view name, std::vector<std::string> values) {
    std::ranges::sort(values);
    for (const std::string& value : values) word(name, "'" + value);
  }

  void setting(const std::string& name, const Setting& value) {
    if (value.is_table()) {
      std::vector<Setting> entries = value.without({"description"}).entries();
      std::ranges::sort(entries, {}, [](const Setting& entry) { return lower(entry.key()); });
      for (const Setting& entry : entries) setting(name + "." + lower(entry.key()), entry);
    } else if (value.is_array()) {
      for (size_t i = 0; const Setting& item : value.items()) setting(fmt::format("{}[{}]", name, i++), item);
    } else if (value.is_text() || value.is_flag()) {
      word(name, value.is_text() ? "'" + value.text() : value.flag() ? "true" : "false");
    } else {
      number(name, value.number());
    }
  }

  void limits(const Limits& all) {
    for (const auto& [name, limit] : all) {
      word("limit", name);
      // A window is the same whether it is written by its ends or by its middle.
      const Bounds bounds = resolve_limit(limit, std::nullopt, 0).value_or(Bounds{});
      number("low", bounds.low);
      number("high", bounds.high);
      number("marginal_low", bounds.marginal_low);
      number("marginal_high", bounds.marginal_high);
      if (limit.follows_stimulus) {
        allowance("tolerance", limit.tolerance);
        allowance("marginal_tolerance", limit.marginal_tolerance);
        allowance("grace", limit.grace);
      }
      if (limit.plus_samples > 0) number("plus_samples", limit.plus_samples);
      allowance("drift", limit.drift);
    }
  }

  void finger(const Finger& finger) {
    for (const auto& [name, value] : finger_values(finger)) number(name, value);
    if (!finger.recording) return;
    number("recording_rate", finger.recording->rate_hz);
    for (const std::vector<float>* light : {&finger.recording->red, &finger.recording->ir})
      word("light", sha256({reinterpret_cast<const char*>(light->data()), light->size() * sizeof(float)}));
  }

  void call(std::string_view kind, const CommandCall& call) {
    word(kind, call.name);
    for (const auto& [name, value] : call.values) number("value " + name, value);
    for (const auto& [name, text] : call.texts) word("text " + name, "'" + text);
    if (call.expected_text) word("expect", "'" + *call.expected_text);
  }

  void step(const Step& step) {
    word("step", step.name);
    finger(step.stimulus);
    for (const CommandCall& each : step.commands) call("command", each);
    if (step.curve) call("curve", *step.curve);
    flag("power_cycle", step.power_cycle);
    flag("optional", step.optional);
    flag("lacking", !step.lacking.empty());
    flag("skip_if_unanswered", step.skip_if_unanswered);
    flag("damage_memory", step.damages_memory);
    number("settle", step.settle_s);
    number("duration", step.duration_s);
    number("timeout", step.timeout_s);
    number("retries", step.retries);
    word("ask", step.question);
    if (step.program) setting("run", *step.program);
    for (const auto& [name, info] : is_outside(step) ? outside_catalogue(step) : Catalogue())
      word("unit " + name, info.unit);
    if (const auto role = step.table.find("calibration")) setting("calibration", *role);
    limits(step.limits);
    flag("across_the_sweep", !step.sweep_limits.empty());
    limits(step.sweep_limits);
  }

  std::string hash() const { return sha256(text_); }

 private:
  void allowance(const std::string& name, const std::optional<Allowance>& value) {
    if (value) number(value->relative ? name + "_share" : name, value->amount);
  }

  std::string text_;
};

}  // namespace

std::string plan_sha256(const Plan& plan) {
  Canon canon;
  canon.flag("stop", plan.stop_at_first_failure);
  canon.word("serial_pattern", plan.serial_pattern);
  canon.word("read_serial", plan.identity.read_serial);
  canon.words("blank", plan.identity.blank_serials);
  canon.words("firmware", plan.identity.firmware_versions);
  canon.words("firmware_sha256", plan.identity.firmware_hashes);
  if (const auto calibration = plan.document.root.find("calibration")) {
    canon.flag("calibrates", true);
    canon.setting("calibration", *calibration);
  }
  for (const Step& step : plan.steps) canon.step(step);
  return canon.hash();
}

std::string board_sha256(const Board& board) {
  Canon canon;
  canon.setting("board", board.document.root.without({"name", "plan"}));
  for (const SourceFile& source : board.uart ? board.uart->sources : std::vector<SourceFile>()) {
    if (source.kind == "protocol")
      canon.setting("protocol", parse_document(source.kind, source.text, source.path).root);
  }
  return canon.hash();
}

}  // namespace oxirig
