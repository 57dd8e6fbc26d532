#include <csignal>

#include "rig/cli/shell/command.h"

namespace oxirig {
namespace {

// A signal handler can reach nothing but static storage.
AbortFlag signalled;

}  // namespace

AbortFlag& abort_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { signalled.request(); };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  struct sigaction hang_up {};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // nohup means what it says
  // A reader that goes away must not end the process before teardown.
  action.sa_handler = [](int) {};
  sigaction(SIGPIPE, &action, nullptr);
  return signalled;
}

}  // namespace oxirig
