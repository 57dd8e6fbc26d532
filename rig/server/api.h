// The routes of docs/http-api.md. A client names boards, slots, prompts and runs, and never a file or a
// command.
#pragma once

#include "rig/line/background_sync.h"
#include "rig/line/line.h"
#include "rig/server/http.h"

namespace oxirig {

class Api {
 public:
  /// Reads the page's files. `sync` is null where the station has no server.
  Api(Line& line, const BackgroundSync* sync);

  /// From any thread. Whatever goes wrong becomes a reply.
  HttpReply respond(const HttpRequest& request) const;

 private:
  HttpReply get(const HttpRequest& request) const;
  HttpReply post(const HttpRequest& request) const;
  void change_state(const HttpRequest& request) const;
  HttpReply state() const;
  HttpReply events(const HttpRequest& request) const;
  HttpReply one_run(const std::string& id_and_report) const;

  Line& line_;
  const BackgroundSync* sync_;
  std::string instance_;
  std::map<std::string, HttpReply> page_;  ///< by route
};

}  // namespace oxirig
