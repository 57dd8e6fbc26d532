#include "rig/server/api.h"

#include <fmt/core.h>

#include <cmath>

#include "reports/database/open_run.h"
#include "rig/base/files.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"
#include "rig/server/line_json.h"
#include "rig/server/result_routes.h"

namespace oxirig {
namespace {

constexpr std::string_view kRunRoute = "/api/v1/runs/";

constexpr double kLongestWaitS = 30;

using Fields = std::map<std::string, std::string>;

std::optional<std::string> given(const Fields& fields, const std::string& key) {
  return fields.contains(key) ? std::optional(fields.at(key)) : std::nullopt;
}

uint64_t whole_number(const Fields& fields, const std::string& key, double max) {
  const double value = parse_number(given(fields, key).value_or("0")).value_or(-1);
  if (value < 0 || value > max || value != std::floor(value))
    throw InputError(fmt::format("{}: give a whole number from 0 to {:.0f}.", key, max));
  return static_cast<uint64_t>(value);
}

Fields own_fields(const Fields& body) {
  Fields fields;
  for (const auto& [key, value] : body) {
    if (key.starts_with(kOwnFieldPrefix))
      fields[key.substr(std::string_view(kOwnFieldPrefix).size())] = value;
  }
  return fields;
}

[[noreturn]] void refuse_route(const HttpRequest& request) {
  throw HttpError(
      404, fmt::format("there is no route {} {}.", printable(request.method), printable(request.path)));
}

}  // namespace

Api::Api(Line& line, const BackgroundSync* sync) : line_(line), sync_(sync), instance_(random_id()) {
  const auto file = [](const std::string& name) {
    return read_file(share_folder() / "page" / name, 1 << 20);
  };
  page_["/"] = {200, file("index.html"), kHtmlType};
  page_["/page/history.html"] = {200, file("history.html"), kHtmlType};
  for (const std::string name : {"operator.css", "history.css"})
    page_["/page/" + name] = {200, file(name), "text/css; charset=utf-8"};
  for (const std::string name : {"operator.js", "api.js", "view.js", "labels.js", "history.js", "trend.js"})
    page_["/page/" + name] = {200, file(name), "text/javascript; charset=utf-8"};
}

HttpReply Api::respond(const HttpRequest& request) const {
  try {
    if (request.method != "GET" && request.method != "POST")
      throw HttpError(405, "only GET and POST are used.");
    return request.method == "GET" ? get(request) : post(request);
  } catch (const HttpError& error) {
    return error_reply(error.status(), error.what());
  } catch (const InputError& error) {
    return error_reply(400, error.what());
  } catch (const LineQuestion& question) {
    return question_reply(question);
  } catch (const LineConflict& error) {
    return error_reply(409, error.what());
  } catch (const std::exception& error) {
    return error_reply(503, error.what());
  }
}

HttpReply Api::get(const HttpRequest& request) const {
  const std::string& path = request.path;
  if (page_.contains(path)) return page_.at(path);
  if (path == "/api/v1/state") return state();
  if (path == "/api/v1/events") return events(request);
  if (path.starts_with(kRunRoute)) return one_run(path.substr(kRunRoute.size()));
  if (auto reply = results_reply(request, line_.database(), line_.state().simulated))
    return std::move(*reply);
  refuse_route(request);
}

HttpReply Api::post(const HttpRequest& request) const {
  // "abort?slot=A" must not be taken for an abort of every slot.
  if (!request.query.empty()) throw InputError("a POST takes its fields in a JSON body, not in the address.");
  if (request.path == "/api/v1/runs") {
    const Fields body = parse_body(request.body, {"serial", "slot", "lot", "operator", "fields", "reason"});
    return {202, slot_json(line_.scan({given(body, "serial").value_or(""), given(body, "slot"),
                                       given(body, "lot"), given(body, "operator"), own_fields(body),
                                       given(body, "reason").value_or("")}))};
  }
  if (request.path == "/api/v1/start") {
    parse_body(request.body, {});
    return {200, fmt::format("{{\"started\":{}}}\n", line_.start())};
  }
  if (request.path == "/api/v1/abort")
    return {200, fmt::format("{{\"aborted\":{}}}\n",
                             line_.abort(given(parse_body(request.body, {"slot"}), "slot")))};
  if (request.path == "/api/v1/confirm") {
    const Fields body = parse_body(request.body, {"prompt", "answer"});
    const uint64_t id = whole_number(body, "prompt", 1e15);
    if (!line_.prompts().answer(id, given(body, "answer").value_or("")))
      throw LineConflict(fmt::format("prompt {} is not open.", id));
    return {200, fmt::format("{{\"confirmed\":{}}}\n", id)};
  }
  if (request.path == "/api/v1/recognise") {
    const auto is_board = line_.is_a_board(given(parse_body(request.body, {"text"}), "text").value_or(""));
    return {200, fmt::format("{{\"board\":{}}}\n", !is_board ? "null" : *is_board ? "true" : "false")};
  }
  change_state(request);
  return state();
}

void Api::change_state(const HttpRequest& request) const {
  if (request.path == "/api/v1/labels") {
    const Fields body = parse_body(request.body, {"lot", "operator", "fields"});
    line_.set_labels({given(body, "lot"), given(body, "operator"), own_fields(body)});
  } else if (request.path == "/api/v1/sign-in") {
    line_.sign_in(given(parse_body(request.body, {"badge"}), "badge").value_or(""));
  } else if (request.path == "/api/v1/service") {
    const Fields body = parse_body(request.body, {"slot", "in_service"});
    const auto wanted = parse_answer(given(body, "in_service").value_or(""), true);
    if (!wanted) throw InputError("in_service: give true or false.");
    line_.set_in_service(given(body, "slot").value_or(""), *wanted == 1);
  } else {
    refuse_route(request);
  }
}

HttpReply Api::state() const {
  return {200, state_json(line_.state(), sync_ != nullptr ? std::optional(sync_->state()) : std::nullopt,
                          instance_)};
}

HttpReply Api::events(const HttpRequest& request) const {
  for (const auto& [key, value] : request.query) {
    if (key != "after" && key != "wait")
      throw InputError(fmt::format("this route takes 'after' and 'wait', not '{}'.", printable(key)));
  }
  const uint64_t after = whole_number(request.query, "after", 1e15);
  const auto wait_s = static_cast<double>(whole_number(request.query, "wait", kLongestWaitS));
  if (after > line_.events().last_id())
    throw LineConflict("there is no such event; the station has been started again. Read from 0.");
  return {200, events_json(line_.events().after(after, wait_s), after, instance_)};
}

HttpReply Api::one_run(const std::string& id_and_report) const {
  const std::string id = id_and_report.substr(0, id_and_report.find('/'));
  const std::string report = id_and_report.substr(id.size());
  const LineState state = line_.state();
  for (const SlotState& slot : state.slots) {
    if (slot.run_id == id && !id.empty() && !slot.verdict) return {202, slot_json(slot)};
  }
  const auto database = open_station_database(line_.database());
  const std::vector<RunSummary> runs = find_runs(*database, {.id = id, .limit = 1});
  if (runs.empty() || runs[0].id != id)
    throw HttpError(404, fmt::format("no run '{}' is stored.", printable(id)));
  return report_reply(*database, runs[0], report);
}

}  // namespace oxirig
