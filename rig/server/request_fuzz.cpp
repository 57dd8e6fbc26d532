// A request's headers and body, one to a line. None that lacks the token gets past the guard.
// Seeds: rig/server/seeds/*
#include "rig/server/guard.h"
#include "rig/server/line_json.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const Access access{.token = "0123456789abcdef", .host_names = {"line-1"}};
  const bool has_token = bytes.find(access.token) != std::string_view::npos;
  HttpRequest request{.method = "POST", .path = "/api/v1/runs", .local_address = "127.0.0.1"};
  for (const char* name :
       {"host", "origin", "sec-fetch-site", "authorization", "cookie", "content-length", "content-type"}) {
    if (const std::string_view value = take_part(bytes, '\n'); !value.empty()) request.headers[name] = value;
  }
  try {
    guard_request(access, request);
    insist(has_token);
    parse_body(std::string(bytes), {"serial", "slot", "lot", "operator", "fields"});
  } catch (const HttpError& error) {
    error_reply(error.status(), error.what());
  } catch (const InputError& error) {
    error_reply(400, error.what());
  }
}
