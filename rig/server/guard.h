// Who may use the API. A station is also a computer with a browser, so a page from elsewhere must not be able
// to start a test or read results, whether directly or by pointing a name of its own at this address.
#pragma once

#include <vector>

#include "rig/server/http.h"

namespace oxirig {

inline constexpr size_t kMaxBodyBytes = 4096;

struct Access {
  std::string address = "127.0.0.1";
  int port = 0;  ///< 0 for any that is free
  std::string token;
  std::vector<std::string> host_names;  ///< accepted besides the address and localhost
};

/// Throws InputError for an address beyond loopback with no token, and for a weak token.
void check_access(const Access& access);

/// Throws HttpError. It looks at headers only, so that it can run before a body is read.
void guard_request(const Access& access, const HttpRequest& request);

}  // namespace oxirig
