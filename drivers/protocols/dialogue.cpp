#include "drivers/protocols/dialogue.h"

#include <fmt/core.h>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kLongestReply = 4096;

std::string excerpt(std::string_view text) {
  constexpr size_t kShown = 60;
  return "'" + printable(text.substr(0, kShown)) + (text.size() > kShown ? "...'" : "'");
}

}  // namespace

std::vector<std::string> with_connection_keys(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"port", "baud", "rts_cts", "timeout"});
  return keys;
}

Connection parse_connection(const Setting& table, double usual_baud, bool usual_rts_cts) {
  return {.address = parse_port_address(table["port"]),
          .line = {.uart = {.baud = table.quantity_or("baud", "baud", usual_baud, 300, 12e6)},
                   .rts_cts = table.flag_or("rts_cts", usual_rts_cts)},
          .timeout_s = table.quantity_or("timeout", "s", 2, 0.05, 60)};
}

Dialogue::Dialogue(const std::string& name, const Connection& connection, std::string ending)
    : link_(name, connection.address, connection.line),
      timeout_s_(connection.timeout_s),
      ending_(std::move(ending)) {}

void Dialogue::send(std::string_view command) { link_.write(std::string(command) + ending_, timeout_s_); }

std::string Dialogue::ask(std::string_view command, double extra_s) {
  link_.read();  // what is left of an earlier reply must not be taken for this one
  send(command);
  SteadyClock clock;
  const double allowed_s = timeout_s_ + extra_s;
  const double deadline_s = clock.now_s() + allowed_s;
  std::string reply;
  for (bool in_time = true; in_time && reply.size() < kLongestReply;) {
    const double left_s = deadline_s - clock.now_s();
    in_time = left_s > 0;
    for (const TimedBytes& chunk : link_.read(left_s)) reply += chunk.bytes;
    reply.erase(0, reply.find_first_not_of("\r\n"));
    const size_t end = reply.find_first_of("\r\n");
    if (end != std::string::npos) return std::string(trim(std::string_view(reply).substr(0, end)));
  }
  // Teardown still tries this instrument, but must not wait as long for it again.
  timeout_s_ = std::min(timeout_s_, kSecondChanceS);
  if (!reply.empty())
    fail(fmt::format("began to answer {} with {}, but never finished", excerpt(command), excerpt(reply)));
  fail(fmt::format("did not answer {} within {:g} s. Check its power, its cable and its settings",
                   excerpt(command), allowed_s));
}

void Dialogue::fail(const std::string& what) const { throw RigError(link_.name() + " " + what + "."); }

void Dialogue::reject(std::string_view command, std::string_view reply) const {
  fail(fmt::format("answered {} with {}. Check that this is the right port and baud rate", excerpt(command),
                   excerpt(reply)));
}

}  // namespace oxirig
