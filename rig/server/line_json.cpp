#include "rig/server/line_json.h"

#include <fmt/core.h>

#include <array>
#include <nlohmann/json.hpp>

#include "rig/base/text.h"
#include "rig/server/http.h"

namespace oxirig {
namespace {

using ApiJson = nlohmann::ordered_json;

std::string api_text(const ApiJson& json) {
  return json.dump(-1, ' ', false, ApiJson::error_handler_t::replace) + "\n";
}

ApiJson encode(const std::optional<Verdict>& verdict) {
  if (!verdict) return nullptr;
  return {{"outcome", outcome_name(verdict->outcome)},
          {"marginal", verdict->marginal},
          {"rig_at_fault", verdict->rig_at_fault},
          {"dry_run", verdict->dry_run},
          {"engineering", verdict->engineering},
          {"certificate", verdict->certificate},
          {"word", verdict->word},
          {"action", verdict->action},
          {"diagnosis", verdict->diagnosis},
          {"failures", verdict->failures}};
}

ApiJson encode(const SlotState& slot) {
  constexpr auto kPhases = std::to_array({"idle", "waiting", "running", "done"});
  constexpr auto kReadiness = std::to_array({"ready", "check_due", "check_failed", "out_of_service"});
  ApiJson steps = ApiJson::array();
  for (const StepState& step : slot.steps) steps.push_back({{"name", step.name}, {"state", step.state}});
  ApiJson pleth = ApiJson::array();
  for (const Series& series : slot.pleth)
    pleth.push_back({{"name", series.name}, {"time_s", series.time_s}, {"values", series.values}});
  return {{"name", slot.name},
          {"phase", kPhases.at(static_cast<size_t>(slot.phase))},
          {"free", slot.free},
          {"readiness", kReadiness.at(static_cast<size_t>(slot.readiness))},
          {"run", slot.run_id},
          {"serial", slot.serial},
          {"retest", slot.earlier_tests > 0},
          {"known_good", slot.known_good},
          {"note", board_note(slot)},
          {"verdict", encode(slot.verdict)},
          {"warnings", slot.warnings},
          {"steps", steps},
          {"pleth", pleth}};
}

const char* kind_name(PromptKind kind) {
  return kind == PromptKind::confirm ? "confirm" : kind == PromptKind::number ? "number" : "yes_or_no";
}

ApiJson encode(const FieldState& field) {
  return {{"name", field.name}, {"label", field.label}, {"value", field.value}, {"required", field.required}};
}

ApiJson encode(const LineEvent& event) {
  ApiJson json = {{"id", event.id}, {"utc", event.utc}, {"type", event.type}, {"slot", event.slot}};
  for (const auto& [key, text] : {std::pair{"run", &event.run_id},
                                  {"serial", &event.serial},
                                  {"step", &event.step},
                                  {"text", &event.text}}) {
    if (!text->empty()) json[key] = *text;
  }
  if (event.outcome) json["outcome"] = outcome_name(*event.outcome);
  if (event.verdict) json["verdict"] = encode(event.verdict);
  if (event.prompt > 0) json.update({{"prompt", event.prompt}, {"kind", kind_name(event.prompt_kind)}});
  return json;
}

std::string body_text(const std::string& key, const ApiJson& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number_integer() || (key == "answer" && value.is_number())) return value.dump();
  if (value.is_boolean() && (key == "answer" || key == "in_service")) return value.get<bool>() ? "yes" : "no";
  throw InputError(fmt::format("'{}' must be a text or a whole number.", printable(key)));
}

template <class Item>
ApiJson encode_all(const std::vector<Item>& items) {
  ApiJson list = ApiJson::array();
  for (const Item& item : items) list.push_back(encode(item));
  return list;
}

}  // namespace

HttpReply error_reply(int status, const std::string& message) {
  return {status, api_text({{"error", message}})};
}

HttpReply question_reply(const LineQuestion& question) {
  return {409,
          api_text({{"error", question.what()}, {"needs", question.needs}, {"choices", question.choices}})};
}

std::string slot_json(const SlotState& slot) { return api_text(encode(slot)); }

std::string state_json(const LineState& state, const std::optional<SyncState>& sync,
                       const std::string& instance) {
  ApiJson prompts = ApiJson::array();
  for (const Prompt& prompt : state.prompts)
    prompts.push_back(
        {{"id", prompt.id}, {"slot", prompt.slot}, {"text", prompt.text}, {"kind", kind_name(prompt.kind)}});
  return api_text(
      {{"station", state.station},
       {"plan", state.plan},
       {"plan_revision", state.plan_revision},
       {"plan_sha256", state.plan_sha256},
       {"engineering", state.engineering},
       {"simulated", state.simulated},
       {"lot", state.lot},
       {"operator", state.operator_name},
       {"badges", state.badges},
       {"fields", encode_all(state.fields)},
       {"after_run", state.after_run ? ApiJson{{"waiting", state.after_run->waiting},
                                               {"problem", state.after_run->problem}}
                                     : ApiJson()},
       {"instance", instance},
       {"last_event", state.last_event},
       {"passed", state.passed},
       {"failed", state.failed},
       {"errors", state.errors},
       {"sync", sync ? ApiJson{{"unsent", sync->unsent}, {"problem", sync->problem}} : ApiJson()},
       {"next_slot", state.next_slot ? ApiJson(state.slots.at(*state.next_slot).name) : ApiJson()},
       {"prompts", prompts},
       {"slots", encode_all(state.slots)}});
}

std::string events_json(const std::vector<LineEvent>& events, uint64_t after, const std::string& instance) {
  return api_text({{"instance", instance},
                   {"last_event", events.empty() ? after : events.back().id},
                   {"missed", events.empty() ? 0 : events.front().id - after - 1},
                   {"events", encode_all(events)}});
}

std::map<std::string, std::string> parse_body(const std::string& body, const std::vector<std::string>& keys) {
  if (trim(body).empty()) return {};
  const bool takes_fields = std::ranges::count(keys, "fields") > 0;
  const auto flat = [&](int depth, ApiJson::parse_event_t, ApiJson&) {
    if (depth > (takes_fields ? 2 : 1))
      throw InputError("the body must be a JSON object with nothing nested in it but its 'fields'.");
    return true;
  };
  const ApiJson json = ApiJson::parse(body, flat, false);
  if (!json.is_object()) throw InputError("the body must be a JSON object in UTF-8.");
  std::map<std::string, std::string> fields;
  for (const auto& field : json.items()) {
    const ApiJson& value = field.value();
    if (std::ranges::count(keys, field.key()) == 0) {
      throw InputError(fmt::format("this route takes no '{}'. {}", printable(field.key()),
                                   keys.empty() ? "Send an empty object." : suggest(field.key(), keys)));
    }
    if (value.is_null()) continue;
    if (field.key() != "fields") {
      fields[field.key()] = body_text(field.key(), value);
      continue;
    }
    if (!value.is_object()) throw InputError("'fields' must be an object of names and texts.");
    for (const auto& own : value.items())
      fields[kOwnFieldPrefix + own.key()] = body_text(own.key(), own.value());
  }
  return fields;
}

}  // namespace oxirig
