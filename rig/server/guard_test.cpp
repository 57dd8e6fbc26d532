// Requests here are plain values: nothing is sent, and nothing listens.
#include "rig/server/guard.h"

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using Headers = std::map<std::string, std::string>;
using testing::HasSubstr;

constexpr const char* kToken = "0123456789abcdef";

int status_of(Headers headers, const Access& access = {}, const std::string& method = "POST",
              const std::string& path = "/api/v1/runs") {
  headers.emplace("host", "127.0.0.1:8750");
  try {
    guard_request(access, {.method = method, .path = path, .headers = headers, .local_address = "192.0.2.7"});
  } catch (const HttpError& error) {
    return error.status();
  }
  return 200;
}

TEST(Guard, NeedsAGoodTokenBeyondLoopback) {
  const auto refusal = [](const Access& access) { return test::input_error([&] { check_access(access); }); };
  for (const char* address : {"0.0.0.0", "::", "192.0.2.7", "::ffff:192.0.2.7"})
    EXPECT_THAT(refusal({.address = address}), HasSubstr("needs a token")) << address;
  EXPECT_THAT(refusal({.address = "127.0.0.1.example"}), HasSubstr("not an address"));
  EXPECT_THAT(refusal({.address = "0.0.0.0", .token = "secret"}), HasSubstr("at least 16"));
  EXPECT_NO_THROW(check_access({.address = "::1"}));
  EXPECT_NO_THROW(check_access({.address = "0.0.0.0", .token = kToken}));
}

TEST(Guard, TakesTheTokenFromAHeaderOrThePagesCookie) {
  const Access access{.token = kToken};
  EXPECT_EQ(status_of({}, access), 401);
  EXPECT_EQ(status_of({{"authorization", "Bearer 0123456789abcde"}}, access), 401);
  EXPECT_EQ(status_of({{"authorization", std::string("bearer ") + kToken}}, access), 200);
  EXPECT_EQ(status_of({{"cookie", std::string("a=b; oxirig_token=") + kToken}}, access), 200);
  EXPECT_EQ(status_of({}, access, "GET", "/"), 200);
  EXPECT_EQ(status_of({}, access, "GET", "/stats"), 401);
}

TEST(Guard, KnowsItsOwnNames) {
  for (const char* host :
       {"localhost", "LOCALHOST:9000", "[::1]:8750", "192.0.2.7:8750", "line-1.example:8750"})
    EXPECT_EQ(status_of({{"host", host}}, {.host_names = {"line-1.example"}}), 200) << host;
  for (const char* host :
       {"", "line-1.example", "localhost.example", "127.0.0.1.example:8750", "localhost:1, other.example"})
    EXPECT_EQ(status_of({{"host", host}}), 403) << host;
}

TEST(Guard, RefusesOtherSites) {
  EXPECT_EQ(status_of({{"origin", "http://127.0.0.1:8750"}, {"sec-fetch-site", "same-origin"}}), 200);
  for (const char* origin : {"http://other.example", "http://127.0.0.1:9000", "null"})
    EXPECT_EQ(status_of({{"origin", origin}}), 403) << origin;
  const Headers link = {{"sec-fetch-site", "cross-site"}, {"sec-fetch-dest", "document"}};
  EXPECT_EQ(status_of(link, {}, "GET", "/api/v1/runs"), 403);
  EXPECT_EQ(status_of(link, {}, "GET", "/"), 200);
  EXPECT_EQ(status_of({{"content-type", "text/plain"}, {"content-length", "9"}}), 415);
}

TEST(Guard, RefusesABodyThatMayBeLarge) {
  EXPECT_EQ(status_of({{"content-type", "application/json; charset=utf-8"}, {"content-length", "4096"}}),
            200);
  EXPECT_EQ(status_of({{"content-type", "application/json"}, {"content-length", "4097"}}), 413);
  EXPECT_EQ(status_of({{"content-length", "-1"}}), 400);
  EXPECT_EQ(status_of({{"transfer-encoding", "chunked"}}), 411);
  EXPECT_EQ(status_of({{"content-encoding", "gzip"}}), 415);
}

}  // namespace
}  // namespace oxirig
