// Requests and replies as plain values, so that only one file knows the HTTP library.
#pragma once

#include <map>
#include <stdexcept>
#include <string>

namespace oxirig {

struct HttpRequest {
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  std::map<std::string, std::string>
      headers;  ///< by name in lower case; repeated ones are joined with commas
  std::string body;
  std::string local_address;  ///< the one of this computer's that it came to

  std::string header(const std::string& name) const { return headers.contains(name) ? headers.at(name) : ""; }
};

struct HttpReply {
  int status = 200;
  std::string body;
  std::string content_type = "application/json";
};

/// Ends a request with this status, and the message as its "error".
class HttpError : public std::runtime_error {
 public:
  HttpError(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

/// {"error": message}
HttpReply error_reply(int status, const std::string& message);

}  // namespace oxirig
