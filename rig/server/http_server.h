// The listening socket and its threads.
#pragma once

#include <functional>
#include <memory>

#include "rig/server/guard.h"

namespace oxirig {

class HttpServer {
 public:
  /// Called on any thread, and only for requests that guard_request has let through.
  using Handler = std::function<HttpReply(const HttpRequest& request)>;

  /// It is listening when this returns. Throws InputError where `access` is unsafe or the port is taken.
  HttpServer(const Access& access, Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  /// Waits for the requests in hand.
  ~HttpServer();

  /// With the port that it really has.
  std::string url() const;

 private:
  struct Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace oxirig
