#include "rig/cli/production/testing/served_line.h"

#include <httplib.h>

#include <csignal>

namespace oxirig::test {
namespace {

std::vector<std::string> serve_command_line(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {program(), "serve", "--port", "0"});
  return arguments;
}

}  // namespace

HttpAnswer http(int port, const std::string& method, const std::string& path, const std::string& body,
                const HttpHeaders& headers) {
  std::signal(SIGPIPE, SIG_IGN);
  httplib::Client client("127.0.0.1", port);
  client.set_read_timeout(120);
  httplib::Request request{
      .method = method, .path = path, .headers = {headers.begin(), headers.end()}, .body = body};
  if (!body.empty() && !request.has_header("Content-Type"))
    request.set_header("Content-Type", "application/json");
  const httplib::Result result = client.send(request);
  return result ? HttpAnswer{result->status, result->body} : HttpAnswer{};
}

int announced_port(Child& child, const std::string& words) {
  if (!child.wait_for_text(words)) throw std::runtime_error("it did not start: " + child.out() + child.err());
  const std::string text = child.out() + child.err();
  return std::stoi(text.substr(text.find(words) + words.size()));
}

ServedLine::ServedLine(std::vector<std::string> arguments, const std::vector<std::string>& environment)
    : process_(serve_command_line(std::move(arguments)), "", environment),
      port_(announced_port(process_, "http://127.0.0.1:")) {}

ServedLine::~ServedLine() {
  process_.signal(SIGTERM);
  process_.wait(60);
}

HttpAnswer ServedLine::post(const std::string& route, const nlohmann::json& body) const {
  return http(port_, "POST", "/api/v1/" + route, body.dump());
}

nlohmann::json ServedLine::get(const std::string& route) const {
  const HttpAnswer answer = http(port_, "GET", "/api/v1/" + route);
  if (answer.status != 200)
    throw std::runtime_error(route + ": " + std::to_string(answer.status) + " " + answer.body);
  return answer.json();
}

std::string ServedLine::scan(const std::string& serial) const {
  const HttpAnswer answer = post("runs", {{"serial", serial}});
  if (answer.status != 202) throw std::runtime_error(serial + " was refused: " + answer.body);
  return answer.json()["run"];
}

nlohmann::json ServedLine::event(const nlohmann::json& fields, uint64_t after) const {
  for (int silences = 0; silences < 4;) {
    const nlohmann::json batch = get("events?wait=30&after=" + std::to_string(after));
    for (const nlohmann::json& candidate : batch["events"]) {
      nlohmann::json with_fields = candidate;
      with_fields.update(fields);
      if (with_fields == candidate) return candidate;
    }
    after = batch["last_event"];
    if (batch["events"].empty()) ++silences;
  }
  throw std::runtime_error("no event came with " + fields.dump());
}

nlohmann::json ServedLine::verdict(const std::string& run) const {
  return event({{"type", "run_finished"}, {"run", run}})["verdict"];
}

}  // namespace oxirig::test
