#include "rig/server/http_server.h"

#include <fmt/core.h>
#include <httplib.h>

#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

// A reader that waits for events holds a thread.
constexpr size_t kHttpThreads = 32;

HttpRequest plain_request(const httplib::Request& from) {
  HttpRequest request{.method = from.method == "HEAD" ? "GET" : from.method,
                      .path = from.path,
                      .query = {from.params.begin(), from.params.end()},
                      .body = from.body,
                      .local_address = from.local_addr};
  for (const auto& [name, value] : from.headers) {
    const auto [entry, is_new] = request.headers.emplace(lower(name), value);
    if (!is_new) entry->second += ", " + value;
  }
  return request;
}

void send_reply(const HttpReply& reply, httplib::Response& response) {
  response.status = reply.status;
  response.set_content(reply.body, reply.content_type);
  if (reply.status == 401) response.set_header("WWW-Authenticate", "Bearer");
}

/// The library's backlog is 5, fewer than the connections that a page opens as it loads.
struct RoomyServer : httplib::Server {
  void deepen_backlog() { ::listen(svr_sock_, SOMAXCONN); }
};

}  // namespace

struct HttpServer::Listener {
  httplib::Server::HandlerResponse before_body(const httplib::Request& from,
                                               httplib::Response& response) const {
    // The library would compress with Brotli at its slowest, and cut replies to a range; neither can be
    // turned off.
    auto& changeable = const_cast<httplib::Request&>(from);
    changeable.headers.erase("Accept-Encoding");
    changeable.ranges.clear();
    const HttpRequest request = plain_request(from);
    try {
      guard_request(access, request);
      // Only now may the library read a body. Without a length it would read until the client hangs up.
      if (request.method == "POST" && !request.header("content-length").empty())
        return httplib::Server::HandlerResponse::Unhandled;
      send_reply(handler(request), response);
    } catch (const HttpError& error) {
      send_reply(error_reply(error.status(), error.what()), response);
    }
    return httplib::Server::HandlerResponse::Handled;
  }

  void configure() {
    server.new_task_queue = [] { return new httplib::ThreadPool(kHttpThreads); };
    // One request a connection: the unread body of a refused request would otherwise pass for the next.
    server.set_keep_alive_max_count(1);
    server.set_keep_alive_timeout(2);
    server.set_payload_max_length(kMaxBodyBytes);
    server.set_tcp_nodelay(true);
    // The default, SO_REUSEPORT, would let two stations share a port unawares.
    server.set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
      fcntl(socket, F_SETFD, FD_CLOEXEC);
    });
    server.set_default_headers(
        {{"Cache-Control", "no-store"},
         {"X-Content-Type-Options", "nosniff"},
         {"Cross-Origin-Resource-Policy", "same-origin"},
         {"Content-Security-Policy",
          "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'"}});
    server.set_pre_routing_handler(
        [this](const auto& from, auto& response) { return before_body(from, response); });
    server.Post("/.{0,200}", [this](const httplib::Request& from, httplib::Response& response) {
      send_reply(handler(plain_request(from)), response);
    });
  }

  void bind() {
    errno = 0;
    const int port = access.port == 0 ? server.bind_to_any_port(access.address)
                     : server.bind_to_port(access.address, access.port) ? access.port
                                                                        : -1;
    if (port < 0) {
      throw InputError(fmt::format(
          "cannot listen on port {} of {}: {}. Choose another with --port; 0 takes any that is free.",
          access.port, access.address, std::strerror(errno)));
    }
    access.port = port;
    server.deepen_backlog();
  }

  Access access;
  Handler handler;
  RoomyServer server;
  std::atomic<bool> ended = false;
  std::thread thread;
};

HttpServer::HttpServer(const Access& access, Handler handler) : listener_(std::make_unique<Listener>()) {
  check_access(access);
  Listener& listener = *listener_;
  listener.access = access;
  listener.handler = std::move(handler);
  listener.configure();
  listener.bind();
  listener.thread = std::thread([&listener] {
    listener.server.listen_after_bind();
    listener.ended = true;
  });
  // stop() does nothing to a server that is not running yet.
  while (!listener.server.is_running() && !listener.ended)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

HttpServer::~HttpServer() {
  listener_->server.stop();
  listener_->thread.join();
}

std::string HttpServer::url() const {
  const std::string& address = listener_->access.address;
  const std::string host = address == "0.0.0.0" || address == "::"  ? "localhost"
                           : address.find(':') != std::string::npos ? "[" + address + "]"
                                                                    : address;
  return fmt::format("http://{}:{}/", host, listener_->access.port);
}

}  // namespace oxirig
