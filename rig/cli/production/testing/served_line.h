// `oxirig serve` as a child process on loopback, and a client for it.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "rig/testing/testing.h"

namespace oxirig::test {

using HttpHeaders = std::map<std::string, std::string>;

struct HttpAnswer {
  int status = 0;  ///< 0 where none came
  std::string body;

  nlohmann::json json() const { return nlohmann::json::parse(body); }
};

/// To a port of 127.0.0.1. A body is sent as JSON, unless the headers say otherwise.
HttpAnswer http(int port, const std::string& method, const std::string& path, const std::string& body = "",
                const HttpHeaders& headers = {});

/// The number that follows `words` in the child's output, once it has come. Throws if it never does.
int announced_port(Child& child, const std::string& words);

class ServedLine {
 public:
  explicit ServedLine(std::vector<std::string> arguments, const std::vector<std::string>& environment = {});

  ServedLine(const ServedLine&) = delete;
  ServedLine& operator=(const ServedLine&) = delete;
  /// Stops it as a service manager would, so that its threads' way out is tested too.
  ~ServedLine();

  int port() const { return port_; }
  Child& process() { return process_; }

  HttpAnswer post(const std::string& route, const nlohmann::json& body = nlohmann::json::object()) const;
  /// Throws unless it succeeds.
  nlohmann::json get(const std::string& route) const;
  /// Returns the run's id. Throws if the scan is refused.
  std::string scan(const std::string& serial) const;
  /// Waits for the first event that has these fields, among those after `after`.
  nlohmann::json event(const nlohmann::json& fields, uint64_t after = 0) const;
  nlohmann::json verdict(const std::string& run) const;

 private:
  Child process_;
  int port_;
};

}  // namespace oxirig::test
