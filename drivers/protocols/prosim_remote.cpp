#include "drivers/protocols/prosim_remote.h"

#include <fmt/core.h>

#include "rig/base/text.h"

namespace oxirig {

ProsimRemote::ProsimRemote(const Connection& connection) : dialogue_("the ProSim 8", connection, "\r") {
  std::string model = ask("IDENT");
  if (model.starts_with('!')) model = ask("IDENT");  // stray bytes were waiting in its buffer
  if (!lower(model).starts_with("prosim")) dialogue_.reject("IDENT", model);
  // REMOTE is an error in remote mode, where a run that was killed has left it.
  if (ask("QMODE") != "RMAIN") {
    if (const std::string mode = ask("REMOTE"); mode != "RMAIN") dialogue_.reject("REMOTE", mode);
  }
  identity_ = printable(model + ", serial " + ask("SN"));
}

ProsimRemote::~ProsimRemote() {
  try {
    ask("LOCAL");
  } catch (const RigError&) {
    return;  // it has gone, and that has been reported
  }
}

std::string ProsimRemote::ask(const std::string& command) {
  constexpr double kPauseS = 0.03;
  SteadyClock clock;
  clock.sleep(std::max(0.0, answered_s_ + kPauseS - clock.now_s()));
  std::string reply = dialogue_.ask(command);
  answered_s_ = clock.now_s();
  return reply;
}

void ProsimRemote::set(const std::string& command) {
  std::string reply = ask(command);
  // Some firmware wants an @ before the commands that it passes on to the SpO2 module.
  if (reply.starts_with("!01")) reply = ask("@" + command);
  if (reply == "*") return;
  if (!reply.starts_with('!')) dialogue_.reject(command, reply);
  dialogue_.fail(fmt::format("refused '{}': {}{}", command, printable(reply),
                             reply.starts_with("!27") ? ". Check the cable of its SpO2 module" : ""));
}

void ProsimRemote::confirm() {
  const std::string mode = ask("QMODE");
  if (mode == "LOCAL") dialogue_.fail("has left remote mode, so its settings are no longer known");
  if (mode != "RMAIN") dialogue_.reject("QMODE", mode);
}

}  // namespace oxirig
